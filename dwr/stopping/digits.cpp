// The stopping criterion of `pudwr solve`. It asks for the checks once the forecast error is within
// the requested digits, and recognises when the digits cannot be reached.
#include <algorithm>
#include <cmath>

#include "dwr/stopping/criterion.hpp"

namespace pudwr::detail {
namespace {

/// A goal that seems to be zero may just be small. So it counts as zero only once its error bar is
/// below this fraction of its scale, or cannot be reduced further.
constexpr double certainly_zero = 1e-10;
/// The error has stalled if this many levels have not halved it.
constexpr std::size_t levels_to_stall = 3;
/// A stall is attributed to round-off if the error is within this factor of the estimated
/// round-off.
constexpr double stall_over_round_off = 1e3;
/// Beyond `judged_dofs` unknowns, a run ends early if the digits would need more than
/// `out_of_reach` times max_dofs. That prediction uses the measured order of convergence times
/// `better_rate`, since the order tends to improve.
constexpr double judged_dofs = 150'000;
constexpr double out_of_reach = 30;
constexpr double better_rate = 1.5;
/// If the order of convergence cannot improve (Forecast::is_order_final), the measured order is
/// used unchanged, and the prediction is made from this many unknowns on.
constexpr double judged_dofs_at_final_order = 10'000;
/// Refinement stops at an error bar of at most `noise_margin` times the round-off, if the round-off
/// alone is too large for the digits, or if more than `checks_before_noise` checks have failed.
constexpr double noise_margin = 10;
constexpr int checks_before_noise = 3;
constexpr double digits_of_a_double = 16;

/// The relative error that the digits allow.
double allowed_share(const Options& options) { return std::pow(10., -options.digits.value_or(0)); }

/// The number of earlier levels whose forecast error met the requested digits, but whose verified
/// error bar did not.
int failed_checks(Records levels) {
  return static_cast<int>(std::ranges::count_if(
      levels.first(levels.size() - 1),
      [](const LevelRecord& level) { return level.checked && !level.plan.is_early; }));
}

/// The safety factor on the forecast. It doubles with each check that has shown the forecast to be
/// too small.
double caution_after(Records levels) { return std::ldexp(1., failed_checks(levels)); }

/// The largest error of the combined goal that leaves each single goal within the relative error
/// `share`.
double allowed_error(const LevelRecord& level, double share) {
  double allowed = HUGE_VAL;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    const double size = std::abs(level.goals[i].enriched);
    const GoalScale& scale = level.scales[i];
    const double zero = scale.may_be_zero ? std::min(share, certainly_zero) * scale.size() : 0;
    allowed = std::min(allowed, std::abs(level.goal.factors()[i]) * std::max(zero, share * size));
  }
  return allowed;
}

/// Whether some goal has grown on each of the last 30 levels. It then has no finite value, since
/// any finite peak would have been resolved by then.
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

Ending foreseen_obstacle(Records levels, double wanted, const Options& options) {
  if (keeps_growing(levels)) return Ending::no_finite_value;
  const LevelRecord& level = levels.back();
  const Forecast forecast = level.forecast_or_none();
  const auto dofs = static_cast<double>(level.dofs);
  const auto earlier = std::find_if(levels.rbegin(), levels.rend(), [&](const Level& other) {
    return 4 * other.dofs <= level.dofs;
  });
  if (dofs > (forecast.is_order_final ? judged_dofs_at_final_order : judged_dofs) &&
      earlier != levels.rend() && earlier->forecast_or_none().error > forecast.error) {
    const double order = std::log(earlier->forecast_or_none().error / forecast.error) /
                         std::log(dofs / static_cast<double>(earlier->dofs));
    const double possible_gain =
        forecast.is_order_final
            ? order * std::log(options.max_dofs / dofs)
            : better_rate * order * std::log(out_of_reach * options.max_dofs / dofs);
    if (std::log(forecast.error / wanted) > possible_gain) return Ending::too_slow;
  }
  const bool has_stalled =
      levels.size() > levels_to_stall &&
      2 * forecast.error > levels.rbegin()[levels_to_stall].forecast_or_none().error;
  return has_stalled && forecast.error < stall_over_round_off * forecast.round_off
             ? Ending::rounding
             : Ending::none;
}

CheckPlan plan_checks_for_digits(Records levels, const Options& options) {
  const LevelRecord& level = levels.back();
  const Forecast forecast = level.forecast_or_none();
  CheckPlan plan;
  plan.wanted = std::max(allowed_error(level, allowed_share(options)) - forecast.round_off,
                         forecast.round_off / 2);
  plan.obstacle = obstacle_after(level, plan.wanted, options);
  if (plan.obstacle == Ending::none) {
    plan.obstacle = foreseen_obstacle(levels, plan.wanted, options);
  }
  plan.is_early =
      plan.obstacle == Ending::none && caution_after(levels) * forecast.error > plan.wanted;
  plan.checks = plan.decides = !plan.is_early || needs_bar_in_reserve(levels, options);
  if (plan.checks && !options.guaranteed) plan.reference_budget = HUGE_VAL;
  return plan;
}

Verdict judge_digits(Records levels, const Options& options) {
  LevelRecord level = levels.back();
  const double share = allowed_share(options);
  const Guidance guidance{.aim = undershoot * level.plan.wanted / caution_after(levels)};
  if (!level.findings) {
    const Forecast forecast = level.forecast_or_none();
    const double expected = caution_after(levels) * forecast.error + forecast.round_off;
    level.digits = std::max(0., options.digits.value_or(0) -
                                    std::log10(expected / allowed_error(level, share) + 1e-300));
    return {level, guidance};
  }
  const Ending obstacle = obstacle_after_checks(level);
  bool are_reached = true;
  bool can_improve = false;
  double digits = digits_of_a_double;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    const GoalErrors found = level.findings->of_goal(i);
    GoalValue& goal = level.goals[i];
    const double bar = goal.lower && goal.upper
                           ? std::max(*goal.upper - goal.enriched, goal.enriched - *goal.lower)
                           : found.total();
    const double scale = level.scales[i].size();
    goal.error_bar = std::isfinite(bar) ? std::optional(bar) : std::nullopt;
    goal.near_zero = std::abs(goal.enriched) <= bar && bar <= share * scale;
    const double size = goal.near_zero ? scale : std::abs(goal.enriched);
    digits = std::min(digits, bar < size ? -std::log10(bar / size) : 0);

    const bool is_noise = bar <= noise_margin * found.round_off &&
                          (goal.near_zero || 2 * found.round_off > share * size ||
                           failed_checks(levels) > checks_before_noise);
    const bool is_sure =
        !goal.near_zero || bar <= certainly_zero * scale || is_noise || obstacle != Ending::none;
    const bool is_reached = bar <= share * size && is_sure;
    are_reached = are_reached && is_reached;
    can_improve = can_improve || !(is_reached || is_noise);
  }
  level.digits = digits;
  level.checked = true;
  level.ending = are_reached ? Ending::accurate : !can_improve ? Ending::rounding : obstacle;
  add_bounds(level);
  return {level, guidance};
}

}  // namespace

const StoppingCriterion digits_criterion{plan_checks_for_digits, judge_digits};

}  // namespace pudwr::detail
