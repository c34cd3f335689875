// Guaranteed lower and upper bounds on goals. docs/guaranteed.md states the theorem.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

/// Sets the goals' `lower` and `upper` bounds from the enriched primal and adjoint solutions.
/// Returns refinement indicators: each cell's contribution to the distance from the goals' values
/// to their bounds, summed over the goals with their weights.
Vector add_guaranteed_bounds(DiscreteProblem& problem, const LevelSolution& now,
                             std::vector<GoalValue>& goals);

}  // namespace pudwr::detail
