// The line search of Newton's method far from a solution, where halving the step is slow or fails.
#pragma once

#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

/// Takes the full Newton step if it reduces the residual well. Otherwise minimises the energy, if
/// there is one, along the update; a degenerate Jacobian can put that minimum many orders of
/// magnitude away. The last resort is backtracking on the residual norm. Returns nothing if all
/// fail.
std::optional<Iterate> search_far(ScaledSystem& system, const Iterate& start, const Vector& update);

}  // namespace pudwr::detail
