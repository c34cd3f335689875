// A bound gap >= 0 on a field whose equation has no derivatives, such as a control, needs no
// penalty. That equation, residual r = multiplier, holds pointwise, so the multiplier is exactly
// max(0, r - c gap) for any c > 0. This is the projection formula of optimal control.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// The exact multiplier of a bound that needs no penalty; nothing for any other constraint.
std::optional<SymbolicExpression> projection_for(const Statement& statement,
                                                 const StatedConstraint& bound);

}  // namespace pudwr::detail
