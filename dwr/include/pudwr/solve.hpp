// Runs the whole adaptive loop in one call.
#pragma once

#include <functional>
#include <vector>

#include "pudwr/computation.hpp"

namespace pudwr {

struct Result {
  /// Whether the tolerance or the digits were reached. If not, Level::ending says why. Always false
  /// with a tolerance of 0.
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

/// Solves with a computation that the caller keeps, and so can still read after a failure.
Result solve(Computation& computation, const LevelObserver& observe = {});

}  // namespace pudwr
