// The line search far from a solution, where halving alone is slow or fails.
#pragma once

#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

/// The full step only if it does well. Else, if there is an energy, its minimum along the update,
/// which may lie many orders of magnitude away where the Jacobian degenerates. Else backtracking on
/// the residual's norm. Nothing if all fail.
std::optional<Iterate> search_far(ScaledSystem& system, const Iterate& start, const Vector& update);

}  // namespace pudwr::detail
