// Finds the layers of transient diffusion. A sudden change at a wall penetrates only a short
// distance in a given time.
#pragma once

#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

/// Like layers_across, with dt(u) replaced by u / duration. Only those walls count at which the
/// solution has changed from `first` to `last` much more than in the adjacent cells.
Vector layers_after(double duration, TimedProblem& timed, const Statement& statement,
                    const std::shared_ptr<const Space>& space, const Vector& first,
                    const Vector& last);

}  // namespace pudwr::detail
