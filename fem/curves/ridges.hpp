// Ridges of steep data: the curves along which a front such as tanh(g) or a crest such as exp(-g^2)
// lies, for a formula g of x and y with a large gradient.
#pragma once

#include "fem/curves/borders.hpp"

namespace pudwr::detail {

/// The formulas g in an expression. A front or crest lies where g is between about -1 and 1.
std::vector<SymbolicExpression> arguments_of_fronts(const SymbolicExpression& expression);

/// The curves on which `argument` is zero, if the front along them is thin and long; else none.
std::vector<CurveToFollow> ridges_of(const SymbolicExpression& argument, const CellFinder& domain);

}  // namespace pudwr::detail
