// The antiderivative of a formula of one variable, such as the enthalpy of a heat capacity. It is
// piecewise polynomial, on pieces where interval arithmetic shows the formula to be resolved.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// The formula may contain only the symbol `variable`. The result is exact up to round-off, and NaN
/// where the formula is.
SymbolicExpression antiderivative_of(const SymbolicExpression& formula,
                                     const SymbolicExpression& variable);

}  // namespace pudwr::detail
