// Inequality constraints, by the Moreau-Yosida penalty. The multiplier of gap >= 0 is
// penalty * max(0, -gap), and the residual gains -multiplier * d(gap). The penalty is a parameter
// in the graph, which dwr/level/regularisation.hpp raises from level to level.
//
// A bound on a field whose equation has no derivatives, such as a control, needs no penalty. That
// equation, r = multiplier, holds at each point, so the multiplier is exactly max(0, r - c gap) for
// any c > 0. This is the projection formula of optimal control.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// The gap a - b of a condition a >= b or b <= a. Throws InputError for any other expression.
SymbolicExpression gap_of(const SymbolicExpression& condition);
/// max(0, -gap)
SymbolicExpression violation_of(const SymbolicExpression& gap);
/// The multiplier as the user gets it, before it is confined to the constraint's tags.
SymbolicExpression multiplier_of(const std::string& name, const SymbolicExpression& gap);
/// The integral over the place where a constraint holds.
SymbolicExpression integral_at(const StatedConstraint& constraint,
                               const SymbolicExpression& integrand);

/// Adds the constraints' terms to the residual and their multipliers to the outputs, unless that
/// has been done. Throws InputError if the Dirichlet data violate a constraint.
void impose_constraints(Statement& statement);
/// Gives the multipliers in a function of functionals their present penalties, and confines them to
/// their tags. Throws InputError where a multiplier on a line is taken away from that line.
SymbolicExpression with_multipliers(const Statement& statement, const SymbolicExpression& formula);
/// Sets the penalty of each imposed constraint, wherever its multiplier occurs.
void set_penalties(Statement& statement, const Vector& penalties);

}  // namespace pudwr::detail
