// When a level is checked, what the findings do to its bars, and whether it is the last.
#pragma once

#include <algorithm>
#include <memory>

#include "dwr/driver/adaptive_loop.hpp"
#include "dwr/trust/record.hpp"

namespace pudwr::detail {

using Records = std::span<LevelRecord>;

/// For `pudwr run` and for `pudwr solve`. The options must outlive them.
std::unique_ptr<Target<LevelRecord>> make_tolerance_target(const Options& options);
std::unique_ptr<Target<LevelRecord>> make_digits_target(const Options& options);

inline double seconds_of_last(Records levels) {
  return levels.back().seconds - (levels.size() > 1 ? levels.rbegin()[1].seconds : 0);
}

/// Whether max_seconds may well end the run before a later level is checked. The last level is then
/// checked although it is not accurate yet, so that the answer has a bar; and the run goes on.
inline bool needs_bar_in_reserve(Records levels, const Options& options) {
  // In multiples of the last level's time: what the next level and its check surely take, and what
  // they may take.
  constexpr double least_cost = 3;
  constexpr double possible_cost = 10;
  const bool has_one = std::ranges::any_of(levels, &Level::checked);
  return levels.back().seconds + (has_one ? least_cost : possible_cost) * seconds_of_last(levels) >
         options.max_seconds.value_or(HUGE_VAL);
}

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
