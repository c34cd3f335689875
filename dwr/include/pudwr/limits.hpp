// The answer of a run that a limit on time or memory has cut short. pudwr.hpp does not include
// this.
#pragma once

#include <span>

#include "pudwr/level.hpp"

namespace pudwr {

/// Returns the last level, with `limit` as its ending. If that level is unchecked, each goal's bar
/// is the one from the latest checked level, plus the distance between the two values.
Level last_level_at_limit(std::span<const Level> levels, Ending limit);

}  // namespace pudwr
