// Measures what is needed to choose the penalty of an inequality constraint: the stiffness of the
// equation, and how far a solution violates the constraint.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// For each constraint, the penalty factor whose stiffness equals that of the equation, for a
/// change of the constraint's gap function over the whole domain. Throws InputError if the
/// residual's sign makes that stiffness negative.
Vector stiffnesses_of_constraints(const Formulation& formulation,
                                  const std::shared_ptr<const Forest>& forest);

/// Whether the equation would be singular without its constraints.
bool is_held_by_constraints_only(const Formulation& formulation,
                                 const std::shared_ptr<const Forest>& forest);

/// Measures how far `solution` violates each constraint i, and updates largest[i] wherever the new
/// violation is larger.
void note_violations(const Formulation& formulation, DiscreteProblem& problem,
                     const PrimalAdjointPair& solution, double time, Violations& largest);

}  // namespace pudwr::detail
