// What the penalty of a constraint needs to know: how stiff the body is, and how far a solution
// violates the constraint.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// For each constraint, the penalty that is as stiff as the equation for a change of the gap that
/// extends over the whole domain. Throws InputError if the residual has the wrong sign.
Vector stiffnesses_of_constraints(const Formulation& formulation,
                                  const std::shared_ptr<const Forest>& forest);

/// Whether the equation would be singular without its constraints.
bool is_held_by_constraints_only(const Formulation& formulation,
                                 const std::shared_ptr<const Forest>& forest);

/// Raises each constraint's entry to its violation by this solution.
void note_violations(const Formulation& formulation, DiscreteProblem& problem,
                     const PrimalAdjointPair& solution, double time, Violations& largest);

}  // namespace pudwr::detail
