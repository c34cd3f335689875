// When a level is checked, what the findings do to its bars, and whether it is the last.
#pragma once

#include <memory>

#include "dwr/driver/adaptive_loop.hpp"
#include "dwr/trust/record.hpp"

namespace pudwr::detail {

using Records = std::span<LevelRecord>;

/// For `pudwr run` and for `pudwr solve`. The options must outlive them.
std::unique_ptr<Target<LevelRecord>> make_tolerance_target(const Options& options);
std::unique_ptr<Target<LevelRecord>> make_digits_target(const Options& options);

/// What stands in the way of another level: a limit, or a cell that holds more than its part of the
/// wanted error and cannot lose it.
inline Ending obstacle_after(const LevelRecord& level, const Options& options) {
  if (level.level >= options.max_levels) return Ending::max_levels;
  if (static_cast<double>(level.dofs) >= options.max_dofs) return Ending::max_dofs;
  if (level.seconds >= options.max_seconds.value_or(HUGE_VAL)) return Ending::max_seconds;
  if (!level.forecast) return level.is_worst_stuck ? Ending::depth : Ending::none;
  return level.forecast->worst > undershoot * level.wanted ? level.forecast->obstacle
                                                           : Ending::none;
}

}  // namespace pudwr::detail
