// Symbolic differentiation. Jacobians, adjoints, goal derivatives and manufactured sources all
// come from here.
#pragma once

#include "fem/form/algebra.hpp"

namespace pudwr::detail {

/// Differentiates by the chain rule. `of_leaf` gives the derivative of each symbol, parameter and
/// functional that uses any of `what`.
SymbolicExpression differentiate(
    const SymbolicExpression& root, Uses what,
    const std::function<SymbolicExpression(const SymbolicExpression&)>& of_leaf);

/// The partial derivative by one symbol or functional, with all others fixed.
SymbolicExpression partial_derivative(const SymbolicExpression& root,
                                      const SymbolicExpression& variable);
struct FunctionalDerivative {
  SymbolicExpression functional;
  SymbolicExpression derivative;
};
/// The partial derivative by each of functionals_in(root). All are found in one pass, so a sum of n
/// terms takes time in proportion to n.
std::vector<FunctionalDerivative> derivatives_by_functionals(const SymbolicExpression& root);

/// The derivative of one operation by one of its arguments.
SymbolicExpression derivative_by_argument(const SymbolicExpression& node, std::size_t argument);

/// The derivative by x (direction 0) or y (1). Throws InputError for third derivatives of fields.
SymbolicExpression spatial_derivative(const SymbolicExpression& root, int direction);

/// A function with any number of components, each an expression.
using FunctionOf = std::function<SymbolicExpression(int component)>;
FunctionOf function_in_role(Role role);

/// The expression that replaces a symbol when `function` is put in its role: that function's
/// component, differentiated as the symbol is.
SymbolicExpression insert_function(Symbol symbol, const FunctionOf& function);
/// The Gateaux derivative by the unknown, in the given direction.
SymbolicExpression gateaux_derivative(const SymbolicExpression& root, const FunctionOf& direction);

}  // namespace pudwr::detail
