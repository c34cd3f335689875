// Puts the indicators that the options ask for in the place of the estimator's own.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "dwr/tuned/job.hpp"

namespace pudwr::detail {

/// What a LevelView shows.
struct SolvedLevel {
  const Statement& statement;
  DiscreteProblem& problem;
  const LevelSolution& solution;
};

inline bool steers_otherwise(const Options& options) {
  return options.own_indicator || options.indicator != Indicator::partition_of_unity ||
         options.remainder != Remainder::by_cell;
}

void steer(const Job& job, DiscreteProblem& problem, LevelSolution& now);

}  // namespace pudwr::detail
