// The line search far from a solution, where halving alone is slow or fails.
#pragma once

#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

/// Takes the full step if it reduces the residual well. Otherwise it minimises the energy along the
/// update, if there is an energy; that minimum may lie many orders of magnitude away where the
/// Jacobian degenerates. Otherwise it backtracks on the residual's norm. Returns nothing if all
/// fail.
std::optional<Iterate> search_far(ScaledSystem& system, const Iterate& start, const Vector& update);

}  // namespace pudwr::detail
