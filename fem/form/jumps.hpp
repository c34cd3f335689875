// Tells a jump in a formula from a kink.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// Whether the formula jumps where one of its conditions switches, as if(u > 1, 2, 3) does and
/// abs(u) does not. The formula is tried on both sides of the switch, for a few pseudo-random
/// values of its symbols, regions and functionals.
bool jumps_at(const SymbolicExpression& condition, const SymbolicExpression& formula);

}  // namespace pudwr::detail
