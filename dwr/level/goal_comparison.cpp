#include "dwr/level/goal_comparison.hpp"

#include <cmath>

#include "dwr/level/error_weighting.hpp"
#include "dwr/level/history_bar.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// A goal may be zero if its value is within `plausible_moves` times its recent changes, plus
/// `plausible_round_off` times its usual round-off.
constexpr double plausible_moves = 2;
constexpr double plausible_round_off = 1e3;
/// The step of the finite difference for a goal's curvature, relative to u.
constexpr double step_for_curvature = 0.01;

void compare_with_references(Level& level, const CombinedGoal& goal) {
  Vector errors;
  for (const GoalValue& value : level.goals) {
    if (!value.reference) return;
    errors.push_back(*value.reference - value.value);
  }
  const double error = goal.error(errors);
  level.error = error;
  if (error == 0) return;
  level.I_eff = std::abs(level.eta) / error;
  level.I_eff_gamma = std::abs(level.eta_h) / error;
  level.I_eff_primal = std::abs(level.eta_primal) / error;
  level.I_eff_adjoint = std::abs(level.eta_adjoint) / error;
}

}  // namespace

double sensitivity_to_fields(const Space& space, ConstView derivative, const Vector& field_sizes) {
  double sum = 0;
  for (Index i = 0; i < space.size(); ++i) {
    sum += std::abs(derivative[i]) *
           field_sizes[space.components()[space.component_of_unknowns()[i]].field];
  }
  return sum;
}

Vector curvatures_along_solution(const std::function<Vector(double)>& goals_at) {
  const Vector middle = goals_at(0);
  Vector curvatures(middle.size());
  add_scaled(curvatures, -2, middle);
  try {
    for (const double sign : {1., -1.}) {
      add_scaled(curvatures, 1, goals_at(sign * step_for_curvature));
    }
  } catch (const ComputationError&) {
    return Vector(middle.size());
  }
  for (double& curvature : curvatures) {
    curvature =
        std::isfinite(curvature) ? std::abs(curvature) / std::pow(step_for_curvature, 2) : 0;
  }
  return curvatures;
}

GoalComparison::GoalComparison(const std::vector<Goal>& goals, const Options& options,
                               Records earlier, std::vector<GoalScale> scales,
                               Vector enriched_values, double enriched_dofs)
    : goals_(goals),
      options_(options),
      number_(static_cast<int>(earlier.size()) + 1),
      scales_(std::move(scales)),
      enriched_values_(std::move(enriched_values)) {
  for (std::size_t i = 0; i < goals.size(); ++i) {
    std::vector<GoalSample> samples = history_of(earlier, i);
    samples.push_back({enriched_dofs, enriched_values_[i]});
    // When the refiner plans levels from a forecast, each is far more accurate than the one before,
    // so only the goal's last change is relevant.
    const double drift = !earlier.empty() && earlier.back().forecast
                             ? std::abs(enriched_values_[i] - earlier.back().goals[i].enriched)
                             : recent_drift(samples);
    drifts_.push_back(std::isfinite(drift) ? drift : 0);
  }
}

bool GoalComparison::may_be_zero(std::size_t goal, double value) const {
  const double enriched = enriched_values_[goal];
  return std::abs(enriched) <= plausible_moves * (std::abs(enriched - value) + drifts_[goal]) +
                                   plausible_round_off * scales_[goal].usual_round_off();
}

CombinedGoal GoalComparison::combine(const Vector& differences, Vector values) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (may_be_zero(i, values[i])) values[i] = scales_[i].size();
  }
  if (options_.combined_error && goals_.size() > 1) {
    return combined_by_formula(goals_, *options_.combined_error, differences, values);
  }
  return {weights_of(goals_), options_.weighting, differences, values};
}

LevelRecord GoalComparison::record_of(const LevelSolution& solution, const Vector& values) const {
  const Forest& forest = solution.base.space->forest();
  const Estimate& estimate = solution.estimate;
  LevelRecord level;
  level.level = number_;
  level.cells = forest.cell_count();
  level.degree = options_.degree + forest.max_extra_degree();
  level.dofs = solution.base.space->node_count();
  level.enriched_dofs = solution.enriched.space->node_count();
  level.eta = estimate.eta();
  level.eta_h = estimate.eta_h();
  level.eta_primal = estimate.eta_primal;
  level.eta_adjoint = estimate.eta_adjoint;
  level.eta_k = estimate.eta_k;
  level.eta_R = estimate.eta_R;
  level.eta_D = estimate.eta_D;
  level.identity_defect = estimate.identity_defect;
  level.newton_steps = solution.base.newton_steps;
  level.enriched_newton_steps = solution.enriched.newton_steps;
  level.goal = solution.goal;
  level.scales = scales_;
  level.indicator_sum = sum_of(estimate.indicators);
  const bool is_relative = goals_.size() > 1 && options_.weighting != Weighting::absolute;
  for (std::size_t i = 0; i < goals_.size(); ++i) {
    level.scales[i].may_be_zero = may_be_zero(i, values[i]);
    level.goals.push_back({goals_[i].name,
                           values[i],
                           enriched_values_[i],
                           {},
                           {},
                           is_relative && level.scales[i].may_be_zero,
                           goals_[i].reference});
  }
  compare_with_references(level, solution.goal);
  return level;
}

}  // namespace pudwr::detail
