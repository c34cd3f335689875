// Finds the layers of transient diffusion. A sudden change at a wall penetrates only a short
// distance in a given time.
#pragma once

#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

/// Returns what layers_across finds for the equation with dt(u) replaced by u / duration. A wall
/// keeps its layer only if the solution has changed from `first` to `last` much more on the wall
/// than in the adjacent cells; other walls get 0.
Vector layers_after(double duration, TimedProblem& timed, const Statement& statement,
                    const std::shared_ptr<const Space>& space, const Vector& first,
                    const Vector& last);

}  // namespace pudwr::detail
