// Computes the estimator's weights without solving in the enriched space, by interpolation of twice
// the degree on macro cells (patches of four sibling cells).
#pragma once

#include "dwr/stationary/assessment.hpp"
#include "dwr/stationary/stationary_level.hpp"

namespace pudwr::detail {

class InterpolatedWeights {
 public:
  /// Solves the level with interpolated weights. Returns false if the option Recovery::smart is set
  /// and the interpolants are too inaccurate.
  bool solve(StationaryLevel& level, Assessment& assessment, const PrimalAdjointPair* start,
             bool persists);
  /// Replaces the interpolated u2 and z2 by solutions in the enriched space, since an error bar
  /// must not be based on an interpolant.
  void solve_enriched_space(StationaryLevel& level);
  void note_enriched_solution(const StationaryLevel& level);

 private:
  bool is_good_enough(DiscreteProblem& problem, const LevelSolution& one_goal, std::size_t goal,
                      double value) const;

  Vector best_values_;  // the goals' most accurate values on the last level
};

}  // namespace pudwr::detail
