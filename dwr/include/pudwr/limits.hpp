// The answer of a run that a limit on time or memory has cut short. pudwr.hpp does not include
// this.
#pragma once

#include <span>

#include "pudwr/level.hpp"

namespace pudwr {

/// The last level, with that ending. If it was not checked, it takes its bars from the latest level
/// that was: each of that level's bars, plus the distance between the two values.
Level last_level_at_limit(std::span<const Level> levels, Ending limit);

}  // namespace pudwr
