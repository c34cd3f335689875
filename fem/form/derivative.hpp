// Symbolic differentiation. Jacobians, adjoints, goal derivatives and manufactured sources all
// come from here.
#pragma once

#include "fem/form/algebra.hpp"

namespace pudwr::detail {

/// The chain rule, given the derivatives of those symbols, parameters and functionals that use any
/// of `what`.
Scalar differentiate(const Scalar& root, Uses what,
                     const std::function<Scalar(const Scalar&)>& of_leaf);

/// The partial derivative by one symbol or functional, with all others fixed.
Scalar partial_derivative(const Scalar& root, const Scalar& variable);
/// The derivative of one operation by one of its arguments.
Scalar derivative_by_argument(const Scalar& node, std::size_t argument);

/// The derivative by x (direction 0) or y (1). Throws InputError for third derivatives of fields.
Scalar spatial_derivative(const Scalar& root, int direction);

/// A function with any number of components, each an expression.
using FunctionOf = std::function<Scalar(int component)>;
FunctionOf function_in_role(Role role);

/// What a symbol becomes if its function is `function`: a value, or a derivative of it.
Scalar insert_function(Symbol symbol, const FunctionOf& function);
/// The Gateaux derivative by the unknown, in the given direction.
Scalar gateaux_derivative(const Scalar& root, const FunctionOf& direction);

}  // namespace pudwr::detail
