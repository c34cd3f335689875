// Bounds on linear goals that a theorem guarantees: see docs/guaranteed.md.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

/// Sets `lower` and `upper`, from u2 and z2. Returns each cell's share of how far they lie from the
/// enriched values, in the combined goal.
Vector add_guaranteed_bounds(DiscreteProblem& problem, const LevelSolution& now,
                             std::vector<GoalValue>& goals);

}  // namespace pudwr::detail
