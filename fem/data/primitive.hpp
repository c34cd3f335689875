// The antiderivative of a formula of one variable, such as the enthalpy for a given heat capacity.
// It is piecewise polynomial, on intervals where interval arithmetic shows the formula to be
// smooth.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// The formula may contain only the symbol `variable`. The result is exact up to round-off. It is
/// NaN where the formula is NaN.
SymbolicExpression antiderivative_of(const SymbolicExpression& formula,
                                     const SymbolicExpression& variable);

}  // namespace pudwr::detail
