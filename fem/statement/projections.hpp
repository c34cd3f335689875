// A bound on a field whose equation has no derivatives, such as a control, needs no penalty. That
// equation, r = multiplier, holds at each point, so the multiplier is exactly max(0, r - c gap) for
// any c > 0. This is the projection formula of optimal control, so the code calls such bounds
// projections.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// The exact multiplier of such a bound; nothing for any other constraint.
std::optional<SymbolicExpression> projection_for(const Statement& statement,
                                                 const StatedConstraint& bound);

}  // namespace pudwr::detail
