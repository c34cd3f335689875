// The check before a claim about a problem with time, and its warnings.
#include <algorithm>
#include <cmath>

#include "dwr/time/evolution.hpp"
#include "dwr/trust/digits.hpp"
#include "dwr/trust/warnings.hpp"

namespace pudwr::detail {
namespace {

/// The factor on the probe's change.
constexpr double change_safety = 3;
/// A defect in the identity above this share of the indicators' sum voids a claim.
constexpr double largest_time_defect = 0.05;

}  // namespace

// One more march, a degree higher in space, with rough cells split and every step halved.
void Evolution::check(Solved& level, Ending obstacle) {
  const Phase phase("probe");
  const Options& options = settings_.options;
  Level& record = level.now.record;
  TimedDiscretisation finer(problem_, refiner_.plan_probe(*level.timed.forest(), wanted_).forest,
                            gauss_quadrature(settings_.gauss_points + 1, &fitter_), steps_[0].start,
                            &level.timed);
  March probe(finer, settings_.enriched_degree + 1, time_degree_ + 1, time_degree_ + 1,
              tolerance());
  std::vector<Step> halved;
  for (const Step& step : steps_) std::ranges::copy(step.halves(), std::back_inserter(halved));
  march_through(halved, std::array{&probe}, false);
  const Vector probed = problem_.values(probe.sums());

  const double shares =
      sum_of(refiner_.shares()) + sum_of(level.estimate.time_by_step) + std::abs(record.eta);
  const double error = sum_of(refiner_.errors()) + sum_of(step_errors_);
  Vector roundings;
  bool are_won = true;
  for (std::size_t i = 0; i < probed.size(); ++i) {
    GoalValue& goal = record.goals[i];
    const double factor = std::abs(level.now.factors[i]);
    const double change = std::abs(probed[i] - goal.enriched);
    const double rounding = roundings.emplace_back(rounding_per_scale * scales_[i]);
    const bool grows = factor * change > 2 * shares + 100 * factor * rounding;
    const bool is_broken =
        std::abs(record.identity_defect) > largest_time_defect * shares + 1e3 * factor * rounding;
    const double bar = std::max(change_safety * change, factor > 0 ? error / factor : 0) + rounding;
    doubts_both_ = doubts_both_ || factor * change > error + factor * rounding;
    const bool holds = !grows && !is_broken && obstacle != Ending::no_finite_value;
    if (holds) goal.error_bar = bar;
    if (!options.digits) continue;
    const DigitsWon won = award_digits(goal, holds ? bar : HUGE_VAL, scales_[i], *options.digits);
    are_won = are_won && won.are_enough;
    record.digits = i == 0 ? won.digits : std::min(record.digits.value_or(0), won.digits);
  }
  add_bounds(record, level.goal.value(), roundings);  // NOLINT(bugprone-unchecked-optional-access)
  record.checked = true;
  const bool is_met =
      options.digits ? are_won : wanted_ > 0 && record.error_bound.value_or(HUGE_VAL) <= wanted_;
  record.ending = is_met ? Ending::accurate : obstacle;
  caution_ *= 2;
}

void Evolution::add_warnings(Solved& level, const std::vector<Frame>& frames) const {
  Level& record = level.now.record;
  if (!record.error_bound) {
    record.warnings.emplace_back(
        "a finer mesh with shorter steps changes a goal more than the estimate allows, so it has "
        "no bar. A front or layer is not resolved yet, or the goal has no finite value; a higher "
        "limit helps with the first");
  }
  const Copies& doubled = level.enriched.space().with_rates();
  const auto is_ever_positive = [&](const Form& form) {
    for (std::size_t i = 1; i < frames.size(); ++i) {
      level.timed.set_clock({frames[i - 1].time, frames[i].time - frames[i - 1].time},
                            {1, 0, {}, {}, 0});
      const Vector u = doubled.pack({frames[i].u});
      if (level.timed.integrator().integrate(
              form, level.timed.with_lifting({{Role::unknown, doubled.space().get(), u}})) > 0) {
        return true;
      }
    }
    return false;
  };
  add_table_warnings(level.timed, is_ever_positive, record.warnings);
  if (!settings_.options.digits) {
    add_tolerance_warning(level.now, settings_.options, record.warnings);
  }
  add_notes_on_goals(record, record.warnings);
}

}  // namespace pudwr::detail
