// What the last level has to tell the user, each thing with what helps.
#pragma once

#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// For the last of the levels, which has its bars and ends the run. If it has a bar although a
/// check has found a mistake in the problem, this throws that mistake's error.
std::vector<std::string> closing_warnings(Records levels, const Options& options,
                                          const Forest& forest, const Vector& indicators,
                                          const Findings& findings);

}  // namespace pudwr::detail
