// Inequality constraints, by the Moreau-Yosida penalty. The multiplier of gap >= 0 is
// penalty * max(0, -gap), and the residual gains -multiplier * d(gap). The penalty is a parameter
// of the expression, which dwr/level/regularisation.hpp raises from level to level.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// The gap a - b of a condition a >= b or b <= a. Throws InputError for any other expression.
SymbolicExpression gap_of(const SymbolicExpression& condition);
/// max(0, -gap)
SymbolicExpression violation_of(const SymbolicExpression& gap);
/// The multiplier, penalty * max(0, -gap), as it appears in the user's formulas. It is not yet
/// restricted to the constraint's tags.
SymbolicExpression multiplier_of(const std::string& name, const SymbolicExpression& gap);
/// 1 in the regions on which the constraint applies, and 0 elsewhere.
SymbolicExpression indicator_of_regions(const Statement& statement,
                                        const StatedConstraint& constraint);
/// The integral of `integrand` over the regions or lines on which the constraint applies.
SymbolicExpression integral_at(const StatedConstraint& constraint,
                               const SymbolicExpression& integrand);

/// Adds the constraints' terms to the residual and their multipliers to the outputs, unless that
/// has been done. Throws InputError if the Dirichlet data violate a constraint.
void impose_constraints(Statement& statement);
/// Inserts the current penalty parameters into the multipliers in a goal or residual, and restricts
/// each multiplier to its constraint's tags. Throws InputError if the multiplier of a constraint on
/// a line is evaluated off that line.
SymbolicExpression with_multipliers(const Statement& statement, const SymbolicExpression& formula);
/// Sets the penalty of each imposed constraint, wherever its multiplier occurs.
void set_penalties(Statement& statement, const Vector& penalties);

}  // namespace pudwr::detail
