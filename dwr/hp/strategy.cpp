#include "dwr/hp/strategy.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/trust/digits.hpp"
#include "dwr/trust/probe.hpp"
#include "dwr/trust/warnings.hpp"

namespace pudwr::detail {
namespace {

/// Meshes of up to so many cells start with degree 3, or 2; finer ones with 1.
constexpr Index coarse_mesh = 4000;
constexpr Index fine_mesh = 30'000;
/// The last step aims this far below what is wanted, since a level too many costs more.
constexpr double undershoot = 0.25;
/// A goal counts as zero only once its bar is this share of its scale, if that can be had: it may
/// just be small.
constexpr double certainly_zero = 1e-10;
/// A level and its check take about so many times as long as the level before.
constexpr double cost_of_next_level = 8;
/// The error has stalled if so many levels have not halved it.
constexpr std::size_t levels_to_stall = 3;
/// Rounding may be the cause of that up to this factor above its estimate.
constexpr double stall_over_rounding = 1e3;
/// From this size on, a run ends if its rate puts the digits this far beyond max_dofs.
constexpr double judged_dofs = 150'000;
constexpr double out_of_reach = 30;

}  // namespace

Options starting_options(const Options& given, const Equation& equation, Index cell_count) {
  const bool has_pressure =
      std::ranges::count(equation.fields, true, &FieldLayout::one_degree_lower) > 0;
  return {.tolerance = 0,
          .max_dofs = given.max_dofs,
          .max_levels = given.max_levels,
          .degree = cell_count <= coarse_mesh                 ? 3
                    : cell_count <= fine_mesh || has_pressure ? 2
                                                              : 1,
          .threads = given.threads,
          .newton_tolerance = given.digits > 10 ? 1e-10 : 1e-8,
          .digits = given.digits,
          .max_seconds = given.max_seconds};
}

// For the combined goal: the least that any one goal allows.
double Strategy::wanted_error(const LevelAtHand& level) const {
  const double share = std::pow(10., -level.settings.options.digits.value_or(0));
  double wanted = HUGE_VAL;
  for (std::size_t i = 0; i < level.now.factors.size(); ++i) {
    const double size = std::abs(level.now.record.goals[i].enriched);
    const double zero = std::min(share, certainly_zero) * level.assessment.scales()[i].size();
    const double factor = std::abs(level.now.factors[i]);
    const bool may_be_zero = factor * size <= sum_of(refiner_.shares()) + factor * zero;
    wanted = std::min(wanted, factor * (may_be_zero ? std::max(zero, share * size) : share * size));
  }
  return wanted;
}

void Strategy::conclude(const LevelAtHand& level) {
  LevelSolution& now = level.now;
  const Forest& forest = *level.discretisation.forest();
  Findings findings = level.check(nullptr);
  Vector shares = local_indicators(level.discretisation, now.factors, *now.coarse.space, now.coarse,
                                   now.enriched);
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    shares[cell] =
        std::max(0., shares[cell] - findings.noise_by_cell[cell]) + findings.data_by_cell[cell];
  }
  const Equation& equation = level.discretisation.equation();
  refiner_.observe(forest, smoothness_of(equation, *now.enriched.space, now.enriched.u),
                   smoothness_of(equation, *now.enriched.space, now.enriched.z), std::move(shares),
                   findings.data_by_cell);
  Vector& errors = refiner_.errors();
  now.indicators = errors;

  const double asked = wanted_error(level);
  const double wanted = std::max(asked - findings.rounding, findings.rounding / 2);
  const double error = sum_of(errors);
  progress_.push_back({static_cast<double>(now.record.dofs), error});
  now.record.digits =
      std::max(0., level.settings.options.digits.value_or(0) -
                       std::log10((caution_ * error + findings.rounding) / asked + 1e-300));
  target_ = undershoot * wanted / caution_;
  Ending ending = obstacle(level, error, wanted);
  const bool has_stalled =
      progress_.size() > levels_to_stall && 2 * error > progress_.rbegin()[levels_to_stall][1];
  if (ending == Ending::none && has_stalled && error < stall_over_rounding * findings.rounding) {
    ending = Ending::rounding;
  }
  seconds_before_ = level.watch.seconds();
  if (ending == Ending::none && caution_ * error > wanted) return;

  const ProbePlan plan = refiner_.plan_probe(forest, wanted);
  findings = level.check(&plan);
  judge(level, findings, ending);
  // If the run goes on, it does so with what the check has learnt.
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    errors[cell] =
        std::max(errors[cell], findings.spaces_by_cell[cell] + findings.data_by_cell[cell]);
  }
  target_ = std::min(target_, undershoot * sum_of(errors));
  caution_ *= 2;
  seconds_before_ = level.watch.seconds();
}

Ending Strategy::obstacle(const LevelAtHand& level, double error, double wanted) const {
  const Options& options = level.settings.options;
  if (level.limit() != Ending::none) return level.limit();
  const double seconds = level.watch.seconds();
  if (seconds + cost_of_next_level * (seconds - seconds_before_) >
      options.max_seconds.value_or(HUGE_VAL)) {
    return Ending::max_seconds;
  }
  if (const Ending ending = refiner_.obstacle(*level.discretisation.forest(), wanted);
      ending != Ending::none) {
    return ending;
  }
  const double dofs = progress_.back()[0];
  const auto earlier = std::find_if(progress_.rbegin(), progress_.rend(),
                                    [&](const auto& step) { return 4 * step[0] <= dofs; });
  if (dofs > judged_dofs && earlier != progress_.rend() && (*earlier)[1] > error) {
    const double order = std::log((*earlier)[1] / error) / std::log(dofs / (*earlier)[0]);
    if (std::log(error / wanted) > 1.5 * order * std::log(out_of_reach * options.max_dofs / dofs)) {
      return Ending::too_slow;
    }
  }
  return Ending::none;
}

void Strategy::judge(const LevelAtHand& level, const Findings& findings, Ending obstacle) {
  Level& record = level.now.record;
  const int wanted = level.settings.options.digits.value_or(0);
  const double share = std::pow(10., -wanted);
  bool are_won = true;
  bool can_improve = false;
  record.digits = HUGE_VAL;
  for (std::size_t i = 0; i < record.goals.size(); ++i) {
    const GoalFindings& found = findings.goals[i];
    GoalValue& goal = record.goals[i];
    const double bar =
        findings.identity_fails ? HUGE_VAL : found.spaces + found.data + found.rounding;
    const double scale = level.assessment.scales()[i].size();
    const auto [size, digits, are_enough] = award_digits(goal, bar, scale, wanted);
    const bool is_noise = bar <= 10 * found.rounding &&
                          (goal.near_zero || 2 * found.rounding > share * size || caution_ > 8);
    const bool is_sure =
        !goal.near_zero || bar <= certainly_zero * scale || is_noise || obstacle != Ending::none;
    const bool is_won = are_enough && is_sure;
    are_won = are_won && is_won;
    can_improve = can_improve || !(is_won || is_noise);
    record.digits = std::min(record.digits.value_or(0), digits);
  }
  record.checked = true;
  record.ending = are_won ? Ending::accurate : !can_improve ? Ending::rounding : obstacle;
  level.assessment.add_bounds(record);
  record.warnings = warnings_about(level, findings);
}

}  // namespace pudwr::detail
