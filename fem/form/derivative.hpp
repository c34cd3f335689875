// Symbolic differentiation. Jacobians, adjoints, goal derivatives and manufactured sources all
// come from here.
#pragma once

#include "fem/form/algebra.hpp"

namespace pudwr::detail {

/// The chain rule, given the derivatives of those symbols, parameters and functionals that use any
/// of `what`.
SymbolicExpression differentiate(
    const SymbolicExpression& root, Uses what,
    const std::function<SymbolicExpression(const SymbolicExpression&)>& of_leaf);

/// The partial derivative by one symbol or functional, with all others fixed.
SymbolicExpression partial_derivative(const SymbolicExpression& root,
                                      const SymbolicExpression& variable);
/// The derivative of one operation by one of its arguments.
SymbolicExpression derivative_by_argument(const SymbolicExpression& node, std::size_t argument);

/// The derivative by x (direction 0) or y (1). Throws InputError for third derivatives of fields.
SymbolicExpression spatial_derivative(const SymbolicExpression& root, int direction);

/// A function with any number of components, each an expression.
using FunctionOf = std::function<SymbolicExpression(int component)>;
FunctionOf function_in_role(Role role);

/// What a symbol becomes if its function is `function`: a value, or a derivative of it.
SymbolicExpression insert_function(Symbol symbol, const FunctionOf& function);
/// The Gateaux derivative by the unknown, in the given direction.
SymbolicExpression gateaux_derivative(const SymbolicExpression& root, const FunctionOf& direction);

}  // namespace pudwr::detail
