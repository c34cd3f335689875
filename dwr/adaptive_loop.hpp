// The adaptive loop on a computation that the caller keeps, and so can still read if it fails.
#pragma once

#include "pudwr/solve.hpp"

namespace pudwr::detail {

/// Returns whether the tolerance was met.
bool adapt(Computation& computation, const Options& options, const LevelObserver& observe);

bool meets_tolerance(const Level& level, const Options& options);

}  // namespace pudwr::detail
