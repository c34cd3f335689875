// The warnings at the end of a run, each with its remedy.
#pragma once

#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// The warnings for the last level, once its error bars and its ending are set. If a check has
/// found a mistake in the problem statement and the level has an error bar, this throws that
/// mistake's exception instead.
std::vector<std::string> closing_warnings(Records levels, const Options& options,
                                          const Forest& forest, const Vector& indicators,
                                          const Findings& findings);

}  // namespace pudwr::detail
