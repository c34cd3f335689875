// The target of `solve`: it checks when the forecast says that all digits are won, and knows when
// they cannot be. See docs/hp.md.
#include <algorithm>
#include <cmath>

#include "dwr/trust/target.hpp"

namespace pudwr::detail {
namespace {

/// A goal counts as zero only once its bar is this share of its scale, if that can be had: it may
/// just be small.
constexpr double certainly_zero = 1e-10;
/// The error has stalled if so many levels have not halved it.
constexpr std::size_t levels_to_stall = 3;
/// Rounding may be the cause of that up to this factor above its estimate.
constexpr double stall_over_rounding = 1e3;
/// From this size on, a run ends if its rate puts the digits this far beyond max_dofs.
constexpr double judged_dofs = 150'000;
constexpr double out_of_reach = 30;

/// Since the rate tends to grow, it is taken to be this much better than it has been.
constexpr double better_rate = 1.5;
/// A bar within this factor of rounding is noise, at the latest after so many failed checks.
constexpr double noise_margin = 10;
constexpr int checks_before_noise = 3;
constexpr double digits_of_a_double = 16;

Forecast forecast_of(const LevelRecord& level) { return level.forecast.value_or(Forecast{}); }

/// How often the forecast has wrongly promised the digits.
int checks_before(Records levels) {
  return static_cast<int>(std::ranges::count_if(
      levels.first(levels.size() - 1),
      [](const LevelRecord& level) { return level.checked && !level.is_checked_early; }));
}

/// Whether some goal has grown on each of so many levels that any true peak would be resolved.
bool keeps_growing(Records levels) {
  constexpr std::size_t patience = 30;
  constexpr double growth = 1.02;
  for (std::size_t i = 0; i < levels.back().goals.size() && levels.size() > patience; ++i) {
    const Records recent = levels.last(patience + 1);
    const auto stalls = [&](const Level& before, const Level& after) {
      return !(after.goals[i].enriched / before.goals[i].enriched > growth);
    };
    if (std::ranges::adjacent_find(recent, stalls) == recent.end()) return true;
  }
  return false;
}

class DigitsTarget : public Target<LevelRecord> {
 public:
  explicit DigitsTarget(const Options& options)
      : options_(options), share_(std::pow(10., -options.digits.value_or(0))) {}

  bool wants_check(Records levels) override {
    LevelRecord& level = levels.back();
    const Forecast forecast = forecast_of(level);
    // Each check that has failed has shown the forecast to be too small.
    const double caution = std::ldexp(1., checks_before(levels));
    const double asked = allowed_error(level);
    level.wanted = std::max(asked - forecast.rounding, forecast.rounding / 2);
    level.aim = undershoot * level.wanted / caution;
    level.digits = std::max(
        0., options_.digits.value_or(0) -
                std::log10((caution * forecast.error + forecast.rounding) / asked + 1e-300));
    level.obstacle = obstacle_after(level, options_);
    if (level.obstacle == Ending::none) level.obstacle = foreseen_obstacle(levels);
    level.is_checked_early =
        level.obstacle == Ending::none && caution * forecast.error > level.wanted;
    if (level.is_checked_early && !needs_bar_in_reserve(levels, options_)) return false;
    if (!options_.guaranteed) level.probe_budget = HUGE_VAL;
    return true;
  }

  bool ends_run(Records levels) override {
    LevelRecord& level = levels.back();
    if (!level.findings) return false;
    bool are_won = true;
    bool can_improve = false;
    double digits = digits_of_a_double;
    for (std::size_t i = 0; i < level.goals.size(); ++i) {
      const GoalFindings& found = level.findings->goals[i];
      GoalValue& goal = level.goals[i];
      double bar =
          level.findings->identity_fails ? HUGE_VAL : found.spaces + found.data + found.rounding;
      if (goal.lower && goal.upper) {
        bar = std::max(*goal.upper - goal.enriched, goal.enriched - *goal.lower);
      }
      const double scale = level.scales[i].size();
      goal.error_bar = std::isfinite(bar) ? std::optional(bar) : std::nullopt;
      goal.near_zero = std::abs(goal.enriched) <= bar && bar <= share_ * scale;
      const double size = goal.near_zero ? scale : std::abs(goal.enriched);
      digits = std::min(digits, bar < size ? -std::log10(bar / size) : 0);

      const bool is_noise = bar <= noise_margin * found.rounding &&
                            (goal.near_zero || 2 * found.rounding > share_ * size ||
                             checks_before(levels) > checks_before_noise);
      const bool is_sure = !goal.near_zero || bar <= certainly_zero * scale || is_noise ||
                           level.obstacle != Ending::none;
      const bool is_won = bar <= share_ * size && is_sure;
      are_won = are_won && is_won;
      can_improve = can_improve || !(is_won || is_noise);
    }
    level.digits = digits;
    level.checked = true;
    level.ending = are_won ? Ending::accurate : !can_improve ? Ending::rounding : level.obstacle;
    add_bounds(level);
    return level.ending != Ending::none;
  }

 private:
  /// For the combined goal: the least that any one goal allows.
  double allowed_error(const LevelRecord& level) const {
    double allowed = HUGE_VAL;
    for (std::size_t i = 0; i < level.goals.size(); ++i) {
      const double size = std::abs(level.goals[i].enriched);
      const double zero = std::min(share_, certainly_zero) * level.scales[i].size();
      const double factor = std::abs(level.goal.factors()[i]);
      const bool may_vanish = factor * size <= forecast_of(level).shares + factor * zero;
      allowed =
          std::min(allowed, factor * (may_vanish ? std::max(zero, share_ * size) : share_ * size));
    }
    return allowed;
  }

  Ending foreseen_obstacle(Records levels) const {
    const LevelRecord& level = levels.back();
    if (level.seconds + seconds_of_last(levels) > options_.max_seconds.value_or(HUGE_VAL)) {
      return Ending::max_seconds;
    }
    if (keeps_growing(levels)) return Ending::no_finite_value;
    const double error = forecast_of(level).error;
    const auto dofs = static_cast<double>(level.dofs);
    const auto earlier = std::find_if(levels.rbegin(), levels.rend(), [&](const Level& other) {
      return 4 * other.dofs <= level.dofs;
    });
    if (dofs > judged_dofs && earlier != levels.rend() && forecast_of(*earlier).error > error) {
      const double order = std::log(forecast_of(*earlier).error / error) /
                           std::log(dofs / static_cast<double>(earlier->dofs));
      if (std::log(error / level.wanted) >
          better_rate * order * std::log(out_of_reach * options_.max_dofs / dofs)) {
        return Ending::too_slow;
      }
    }
    const bool has_stalled = levels.size() > levels_to_stall &&
                             2 * error > forecast_of(levels.rbegin()[levels_to_stall]).error;
    return has_stalled && error < stall_over_rounding * forecast_of(level).rounding
               ? Ending::rounding
               : Ending::none;
  }

  const Options& options_;
  double share_;  // of a goal's size, that its bar may be
};

}  // namespace

std::unique_ptr<Target<LevelRecord>> make_digits_target(const Options& options) {
  return std::make_unique<DigitsTarget>(options);
}

}  // namespace pudwr::detail
