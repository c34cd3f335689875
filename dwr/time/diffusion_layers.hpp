// A change at a wall gets only so far into the body in the time that it has.
#pragma once

#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

/// As layers_across, for the walls at which the solution has changed from `first` to `last` much
/// more than in the cells along them.
Vector layers_after(double duration, TimedProblem& timed, const Statement& statement,
                    const std::shared_ptr<const Space>& space, const Vector& first,
                    const Vector& last);

}  // namespace pudwr::detail
