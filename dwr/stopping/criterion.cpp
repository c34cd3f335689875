#include "dwr/stopping/criterion.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// Estimates the saturation constant b. With difference = |J(u2) - J(u)|, saturation bounds the
/// error of J(u) by difference / (1 - b). This returns the b for which that bound equals difference
/// + bar, or 0 if the bar is near round-off.
double saturation_of(double difference, double bar, double round_off) {
  constexpr double near_round_off = 1e3;
  return bar <= near_round_off * round_off ? 0 : bar / (difference + bar);
}

}  // namespace

Ending obstacle_after(const LevelRecord& level, double wanted, const Options& options) {
  if (level.level >= options.max_levels) return Ending::max_levels;
  if (static_cast<double>(level.dofs) >= options.max_dofs) return Ending::max_dofs;
  if (level.seconds >= options.max_seconds.value_or(HUGE_VAL)) return Ending::max_seconds;
  if (!level.forecast) return level.is_worst_unsplittable ? Ending::depth : Ending::none;
  return level.forecast->worst > undershoot * wanted ? level.forecast->obstacle : Ending::none;
}

Ending obstacle_after_checks(const LevelRecord& level) {
  return level.findings && level.findings->limit != Ending::none ? level.findings->limit
                                                                 : level.plan.obstacle;
}

bool needs_bar_in_reserve(Records levels, const Options& options) {
  // The next level and its check take at least `least_cost` times as long as the last level, and
  // may take `possible_cost` times as long.
  constexpr double least_cost = 3;
  constexpr double possible_cost = 10;
  const double now = levels.back().seconds;
  const double last = now - (levels.size() > 1 ? levels.rbegin()[1].seconds : 0);
  const bool has_one = std::ranges::any_of(levels, &Level::checked);
  return now + (has_one ? least_cost : possible_cost) * last >
         options.max_seconds.value_or(HUGE_VAL);
}

void add_bounds(LevelRecord& level) {
  const CombinedGoal& goal = level.goal;
  Vector round_offs;
  for (const GoalScale& scale : level.scales) round_offs.push_back(scale.usual_round_off());
  Vector differences;
  Vector bounds;
  level.saturation = level.error_bound = std::nullopt;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    GoalValue& value = level.goals[i];
    value.saturation.reset();
    if (!value.error_bar) continue;
    differences.push_back(std::abs(value.enriched - value.value));
    bounds.push_back(differences.back() + *value.error_bar);
    value.saturation = saturation_of(differences.back(), *value.error_bar, round_offs[i]);
  }
  if (bounds.size() < level.goals.size()) return;

  const double bar = goal.error(bounds) - goal.error(differences);
  level.saturation = saturation_of(goal.error(differences), bar, goal.error(round_offs));
  level.error_bound = std::abs(level.eta) + std::abs(level.identity_defect) + bar;
}

}  // namespace pudwr::detail
