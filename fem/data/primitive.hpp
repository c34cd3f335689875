// The primitive of a formula of one variable, such as the enthalpy of a heat capacity. It is a
// polynomial on each of many pieces, on which interval arithmetic has found the formula tame.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// The formula holds nothing but the symbol `variable`. The result is right to rounding, and not a
/// number where the formula is none.
Scalar primitive_of(const Scalar& formula, const Scalar& variable);

}  // namespace pudwr::detail
