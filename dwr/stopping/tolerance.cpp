// The stopping criterion of `pudwr run`. Its error bars are extrapolated from the "history", the
// goals' values on earlier levels. The checks verify these bars before convergence is reported.
#include <algorithm>
#include <cmath>

#include "dwr/level/history_bar.hpp"
#include "dwr/stopping/criterion.hpp"

namespace pudwr::detail {
namespace {

/// A reference solve of up to this many unknowns precedes every decision to stop. A larger one is
/// made only while the error bars extrapolated from earlier levels are in doubt.
constexpr double cheap_reference = 100'000;
/// To save memory, no reference solve is made if it needs more unknowns than this.
constexpr double largest_reference = 3'000'000;
/// The first reference solve is made when it would have about this many unknowns, so that every
/// large run has had one.
constexpr double early_reference = 25'000;

/// The quadrature error is checked whenever a level's cost, work_of, has grown by this factor.
constexpr double growth_between_checks = 8;
/// After a check has shown that the tolerance is not met, the cost must grow by this factor before
/// convergence is tested again.
constexpr double growth_between_decisions = 1.2;

/// Once the quadrature error exceeds this many times the sum of the indicators, it is checked on
/// every level and guides the marking. Until then, the meshes are those of the paper's algorithm.
constexpr double dominant_quadrature = 2;
/// The quadrature error also guides the marking once it exceeds this fraction of the tolerance on a
/// level that seemed converged but failed its check.
constexpr double mattering_quadrature = 0.1;

/// While there are too few levels to show a rate of convergence, the extrapolated error bar is far
/// too wide. On a fine mesh, a reference solve then replaces further levels once |eta| is within
/// this fraction of the tolerance.
constexpr double promising_share = 0.6;

/// J(u) and J(u2) agree if they differ by less than this fraction of the goal's scale. The base
/// space may then contain the exact solution.
constexpr double agreeing_share = 1e-9;
/// The error in a cell that cannot be split may be this many times its indicator, as at a
/// singularity like r^0.1.
constexpr double tail_of_unsplittable_cell = 30;
/// Round-off that exceeds the tolerance ends the run once it also exceeds this fraction of the
/// error bound.
constexpr double dominant_round_off = 0.1;

bool meets_tolerance(const Level& level, const Options& options) {
  if (options.tolerance == 0) return false;
  if (options.stop == Stop::paper) return std::abs(level.eta_h) <= options.tolerance;
  return level.error_bound && *level.error_bound <= options.tolerance;
}

bool spaces_agree(const LevelRecord& level) {
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    const GoalValue& goal = level.goals[i];
    if (std::abs(goal.enriched - goal.value) > agreeing_share * level.scales[i].sensitivity) {
      return false;
    }
  }
  return true;
}

Guidance learnt_before(Records levels) {
  return levels.size() > 1 ? levels.rbegin()[1].guidance : Guidance{};
}

LevelRecord with_bars_from_history(Records levels, const Options& options) {
  LevelRecord level = levels.back();
  for (std::size_t i = 0; i < level.goals.size() && !level.forecast; ++i) {
    std::optional<double>& bar = level.goals[i].error_bar;
    bar = error_bar(history_of(levels, i), options.degree);
    if (!bar) continue;
    *bar += level.scales[i].usual_round_off();
    // The regularisation's error is added separately: if the parameter stays the same, that error
    // does not show as a change between levels.
    if (level.regularisation_error > 0) {
      *bar += level.regularisation_error / std::abs(level.goal.factors()[i]);
    }
  }
  add_bounds(level);
  return level;
}

/// Whether a reference solve alone may show that the tolerance is met, because there are too few
/// levels to extrapolate a useful error bar.
bool rests_on_reference_solve(const LevelRecord& level, Records levels, double tolerance) {
  const double expected = std::abs(level.eta) + level.forecast_or_none().error;
  if (tolerance == 0 || expected > tolerance) return false;
  if (!level.error_bound) return true;
  return *level.error_bound > tolerance && expected <= promising_share * tolerance &&
         level.reference_size > cheap_reference && level.reference_size <= largest_reference &&
         !shows_a_trend(history_of(levels, 0));
}

CheckPlan plan_checks_for_tolerance(Records levels, const Options& options) {
  const LevelRecord level = with_bars_from_history(levels, options);
  const Guidance learnt = learnt_before(levels);
  // With a tolerance of 0 convergence is never reported: the run serves to time or study the
  // paper's algorithm.
  const bool is_study = options.tolerance == 0;
  const bool needs_no_history =
      rests_on_reference_solve(level, levels, options.tolerance) || spaces_agree(level);
  const bool seems_converged =
      (meets_tolerance(level, options) || needs_no_history) &&
      (work_of(level) >= learnt.work_of_next_decision || options.stop == Stop::paper);
  CheckPlan plan{.wanted = options.tolerance,
                 .obstacle = obstacle_after(level, options.tolerance, options)};
  plan.decides = seems_converged || plan.obstacle != Ending::none ||
                 (!is_study && needs_bar_in_reserve(levels, options));
  const bool needs_first_reference =
      !is_study && !learnt.has_had_reference_solve &&
      (level.error_bound || level.reference_size > cheap_reference) &&
      4 * level.reference_size >= early_reference;
  plan.checks = plan.decides || needs_first_reference || learnt.marks_quadrature ||
                work_of(level) >= learnt.work_of_next_check;

  bool is_doubted = learnt.doubts_history || !learnt.refuted_bars.empty() || needs_no_history ||
                    !learnt.has_had_reference_solve;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    is_doubted =
        is_doubted || drift_grows(history_of(levels, i)) || gap_changes_sign(history_of(levels, i));
  }
  const double budget = is_study || !plan.decides ? early_reference : cheap_reference;
  if ((plan.decides || needs_first_reference) &&
      level.reference_size <= (is_doubted && !is_study ? largest_reference : budget)) {
    plan.reference_budget = budget;
  }
  return plan;
}

bool disagrees_with_history(const LevelRecord& level, Records levels, const Findings& findings) {
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    const GoalErrors found = findings.of_goal(i);
    const GoalValue& goal = level.goals[i];
    // With too few levels to show a rate of convergence, the bar is so wide that any change in the
    // reference solve would fit inside. So the change is then also compared with |J(u2) - J(u)|.
    const double gap = std::abs(goal.enriched - goal.value);
    const double bar = goal.error_bar.value_or(gap);
    const double expected = shows_a_trend(history_of(levels, i)) ? bar : std::min(bar, gap);
    if (std::isinf(found.discretisation) || findings.change_of(i) > expected + found.quadrature) {
      return true;
    }
  }
  return false;
}

/// Combines each goal's error bar, as extrapolated from earlier levels, with the findings of the
/// checks.
void set_checked_bars(LevelRecord& level, Records levels, const Findings& findings,
                      const Options& options) {
  const Vector refuted = learnt_before(levels).refuted_bars;
  const bool has_reference = level.plan.decides && findings.had_reference_solve;
  const bool rests_on_it = rests_on_reference_solve(level, levels, options.tolerance);
  const bool needs_no_history = rests_on_it || spaces_agree(level) || level.forecast;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    GoalErrors found = findings.of_goal(i);
    // If a new reference solve would be too large, the error that the last one found is assumed to
    // shrink like the indicators.
    if (level.plan.decides && !has_reference && i < refuted.size() && std::isfinite(refuted[i])) {
      found.discretisation = std::max(found.discretisation, refuted[i] * level.indicator_sum);
    }
    std::optional<double>& bar = level.goals[i].error_bar;
    // With too few levels to show a rate, the extrapolated bar merely assumes the slowest
    // convergence, so the result of the reference solve replaces it.
    if (has_reference && rests_on_it && findings.change_of(i) <= bar.value_or(0)) bar.reset();
    if (!bar && has_reference && needs_no_history) {
      bar = found.discretisation + level.scales[i].usual_round_off();
    }
    if (!bar) continue;
    const double tail = level.unsplittable > 0 ? tail_of_unsplittable_cell * level.unsplittable /
                                                     std::abs(level.goal.factors()[i])
                                               : 0;
    bar = std::max(*bar, found.discretisation) + found.quadrature + found.round_off + tail;
    if (!std::isfinite(bar.value_or(0))) bar.reset();
  }
  add_bounds(level);
}

Ending ending_of(const LevelRecord& level, const Findings& findings, const Options& options) {
  if (meets_tolerance(level, options)) return Ending::accurate;
  const double round_off = findings.combined(Finding::Kind::round_off);
  const bool is_noise = options.tolerance > 0 && round_off > options.tolerance &&
                        round_off > dominant_round_off * level.error_bound.value_or(HUGE_VAL);
  const Ending obstacle = obstacle_after_checks(level);
  return obstacle == Ending::none && is_noise ? Ending::rounding : obstacle;
}

Verdict judge_tolerance(Records levels, const Options& options) {
  LevelRecord level = with_bars_from_history(levels, options);
  Guidance next = learnt_before(levels);
  next.marks_discretisation = false;
  if (!level.findings) return {level, next};
  const Findings findings = *level.findings;
  const double quadrature = findings.combined(Finding::Kind::quadrature);
  const bool seemed_converged = meets_tolerance(level, options);
  next.work_of_next_check = growth_between_checks * work_of(level);
  next.marks_quadrature =
      next.marks_quadrature || quadrature > dominant_quadrature * level.indicator_sum;
  if (findings.had_reference_solve) {
    next.has_had_reference_solve = true;
    next.doubts_history = disagrees_with_history(level, levels, findings);
  }
  if (level.plan.decides || next.marks_quadrature) {
    set_checked_bars(level, levels, findings, options);
  }
  if (level.plan.decides) {
    level.checked = true;
    level.ending = ending_of(level, findings, options);
  }
  if (level.plan.decides && level.ending == Ending::none) {
    next.work_of_next_decision = growth_between_decisions * work_of(level);
    next.marks_quadrature =
        next.marks_quadrature ||
        (seemed_converged && quadrature > mattering_quadrature * options.tolerance);
    next.marks_discretisation = options.tolerance > 0;
  }
  if (next.marks_discretisation && findings.had_reference_solve) {
    next.refuted_bars.clear();
    for (std::size_t i = 0; i < level.goals.size(); ++i) {
      next.refuted_bars.push_back(findings.of_goal(i).discretisation / level.indicator_sum);
    }
  }
  // With a tolerance of 0 the paper's Gauss rule is kept, and its quadrature error stays in the
  // bar.
  next.fits_data = next.marks_quadrature && options.tolerance > 0;
  return {level, next};
}

}  // namespace

const StoppingCriterion tolerance_criterion{plan_checks_for_tolerance, judge_tolerance};

}  // namespace pudwr::detail
