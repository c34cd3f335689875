// Puts the indicators that the options ask for in the place of the estimator's own.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"

namespace pudwr::detail {

/// What a LevelView shows.
struct SolvedLevel {
  const Statement& statement;
  DiscreteProblem& problem;
  const LevelSolution& solution;
};

void steer(const Formulation& formulation, DiscreteProblem& problem, LevelSolution& now);

}  // namespace pudwr::detail
