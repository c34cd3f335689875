// Bounds on goals that a theorem guarantees: see docs/guaranteed.md.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

/// Sets the goals' `lower` and `upper` bounds from u2 and z2. Returns each cell's contribution to
/// the distance between the bounds and the enriched values, for the combined goal.
Vector add_guaranteed_bounds(DiscreteProblem& problem, const LevelSolution& now,
                             std::vector<GoalValue>& goals);

}  // namespace pudwr::detail
