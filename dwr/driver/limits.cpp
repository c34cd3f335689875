#include "pudwr/limits.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr {

Level last_level_at_limit(std::span<const Level> levels, Ending limit) {
  Level last = levels.back();
  if (last.ending == Ending::none) last.ending = limit;
  // Only the latest checked level is used, since its check may have refuted the error bars of an
  // earlier one.
  const auto checked = std::find_if(levels.rbegin(), levels.rend(),
                                    [](const Level& level) { return level.checked; });
  if (last.checked || checked == levels.rend()) return last;
  double digits = 16;
  for (std::size_t i = 0; i < last.goals.size(); ++i) {
    GoalValue& goal = last.goals[i];
    const GoalValue& known = checked->goals[i];
    const double bar =
        known.error_bar.value_or(HUGE_VAL) + std::abs(goal.enriched - known.enriched);
    goal.error_bar = std::isfinite(bar) ? std::optional(bar) : std::nullopt;
    goal.saturation.reset();
    digits = std::min(
        digits, bar < std::abs(goal.enriched) ? std::log10(std::abs(goal.enriched) / bar) : 0);
  }
  if (last.digits) last.digits = digits;
  last.saturation = last.error_bound = std::nullopt;
  last.checked = true;
  last.warnings = checked->warnings;
  return last;
}

}  // namespace pudwr
