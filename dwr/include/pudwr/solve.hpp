// The adaptive loop.
#pragma once

#include <functional>
#include <vector>

#include "pudwr/computation.hpp"

namespace pudwr {

struct Result {
  /// Or the digits are won. False if something stood in the way, which Level::ending names, and
  /// always with a tolerance of 0.
  bool tolerance_met = false;
  /// The answer is in levels.back().goals.
  std::vector<Level> levels;
};

/// Called after each level. It may throw to end the run.
using LevelObserver = std::function<void(const Level&, const Computation&)>;

/// Refines until the tolerance, or Options::digits, or a limit is reached. Running out of memory
/// after the first level is such a limit.
Result solve(const Problem& problem, const Options& options = {},
             const LevelObserver& observe = {});

/// The same on a computation that the caller keeps, and so can still read if it fails.
Result solve(Computation& computation, const LevelObserver& observe = {});

}  // namespace pudwr
