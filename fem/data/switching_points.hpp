// Finds where a formula of one variable switches branch, by bisection with interval arithmetic.
#pragma once

#include "fem/data/enclosure.hpp"

namespace pudwr::detail {

/// The points at which the conditions and tables in a formula of x alone, or of y alone, switch
/// branch. Finds at most a few thousand, plus the rows of the tables.
std::vector<double> switching_points(const SymbolicExpression& formula, Interval range);

}  // namespace pudwr::detail
