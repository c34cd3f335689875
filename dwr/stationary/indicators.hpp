// Replaces the default error indicators by the kind that the options ask for.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"

namespace pudwr::detail {

/// The data behind a LevelView.
struct SolvedLevel {
  const Statement& statement;
  DiscreteProblem& problem;
  const LevelSolution& solution;
};

void steer(const Formulation& formulation, DiscreteProblem& problem, LevelSolution& now);

}  // namespace pudwr::detail
