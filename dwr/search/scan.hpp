// A first look over the whole range, with rough solves: where Newton's method should start.
#pragma once

#include "dwr/search/trials.hpp"

namespace pudwr::detail {

/// For one unknown with a condition: the root nearest to the guess, to about four digits. Throws
/// SearchEnd if the samples show none.
Vector scan_for_root(Trials& trials, std::vector<std::string>& warnings);

/// For an optimum: the best point along each unknown in turn.
Vector scan_for_optimum(Trials& trials, std::vector<std::string>& warnings);

}  // namespace pudwr::detail
