// One pass of the paper's Algorithm 3, steps 2 to 6: four solves and the estimator on one mesh.
#pragma once

#include "dwr/combined_goal.hpp"
#include "dwr/discretisation.hpp"
#include "dwr/settings.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

struct LevelSolution {
  Approximation coarse;
  Approximation enriched;
  std::vector<EnrichedGoal> goals;
  Vector indicators;
  Level record;
};

/// `previous` is the solution on the mesh before, or null on the first level; `history` holds the
/// records of all levels before.
LevelSolution solve_level(Discretisation& discretisation, const Settings& settings,
                          const LevelSolution* previous, const std::vector<Level>& history);

}  // namespace pudwr::detail
