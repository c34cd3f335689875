// Finds the ridges of steep data: the curves g(x, y) = 0 along which a front such as tanh(g) or a
// crest such as exp(-g^2) lies, if g has a large gradient.
#pragma once

#include "fem/curves/borders.hpp"

namespace pudwr::detail {

/// The arguments g of all possible fronts tanh(g), crests exp(-g^2) and the like in an expression.
/// Each is scaled so that its front lies where g is between about -1 and 1.
std::vector<SymbolicExpression> arguments_of_fronts(const SymbolicExpression& expression);

/// The curves on which `argument` is zero, if the front along them is thin and long; else none.
std::vector<CurveToFollow> ridges_of(const SymbolicExpression& argument, const CellFinder& domain);

}  // namespace pudwr::detail
