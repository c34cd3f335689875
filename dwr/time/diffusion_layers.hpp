// Finds the thin boundary layers of transient diffusion. A sudden change at a wall (a boundary or
// an interface) penetrates only a short distance in a given time.
#pragma once

#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

/// Returns the layer at each side of the coarse mesh, as layers_across computes it with dt(u)
/// replaced by u / duration. The entry is 0 unless the solution's change from `first` to `last` is
/// much larger on that side than in the adjacent cells.
Vector layers_after(double duration, TimedProblem& timed, const Statement& statement,
                    const std::shared_ptr<const Space>& space, const Vector& first,
                    const Vector& last);

}  // namespace pudwr::detail
