// The adaptive loop.
#pragma once

#include <functional>
#include <vector>

#include "pudwr/computation.hpp"

namespace pudwr {

struct Result {
  /// False if a limit came first, and always with a tolerance of 0.
  bool tolerance_met = false;
  /// The answer is in levels.back().goals.
  std::vector<Level> levels;
};

/// Called after each level. It may throw to end the run.
using LevelObserver = std::function<void(const Level&, const Computation&)>;

/// Refines until the tolerance or a limit is reached.
Result solve(const Problem& problem, const Options& options = {},
             const LevelObserver& observe = {});

}  // namespace pudwr
