#include "dwr/trust/record.hpp"

#include <cmath>

namespace pudwr::detail {
namespace {

/// Of a goal's sensitivity: what rounding usually leaves, and what cannot be told from that.
constexpr double usual_rounding_share = 3e-14;
constexpr double rounding_margin = 1e3;

/// Zero is among the plausible values within this many times what a goal has lately moved.
constexpr double plausible_moves = 2;

/// The largest b for which the bound difference / (1 - b) is still difference + bar.
double saturation_of(double difference, double bar, double rounding) {
  return bar <= rounding_margin * rounding ? 0 : bar / (difference + bar);
}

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

double GoalScale::size() const { return sensitivity + curvature > 0 ? sensitivity + curvature : 1; }

double GoalScale::usual_rounding() const { return usual_rounding_share * sensitivity; }

bool may_be_zero(double enriched, double moves, const GoalScale& scale) {
  return std::abs(enriched) <= plausible_moves * moves + rounding_margin * scale.usual_rounding();
}

LevelRecord record_of(const LevelSolution& now, int number, const Options& options,
                      std::vector<GoalValue> goals, std::vector<GoalScale> scales) {
  const Forest& forest = now.base.space->forest();
  const Estimate& estimate = now.estimate;
  LevelRecord level;
  level.level = number;
  level.cells = forest.cell_count();
  level.degree = options.degree + forest.max_extra_degree();
  level.dofs = now.base.space->node_count();
  level.enriched_dofs = now.enriched.space->node_count();
  level.eta = estimate.eta();
  level.eta_h = estimate.eta_h();
  level.eta_primal = estimate.eta_primal;
  level.eta_adjoint = estimate.eta_adjoint;
  level.eta_k = estimate.eta_k;
  level.eta_R = estimate.eta_R;
  level.eta_D = estimate.eta_D;
  level.identity_defect = estimate.identity_defect;
  level.newton_steps = now.base.newton_steps;
  level.enriched_newton_steps = now.enriched.newton_steps;
  level.goal = now.goal;
  level.scales = std::move(scales);
  level.indicator_sum = sum_of(estimate.indicators);
  level.goals = std::move(goals);
  const bool is_relative = level.goals.size() > 1 && options.weighting != Weighting::absolute;
  for (GoalValue& goal : level.goals) goal.near_zero = goal.near_zero && is_relative;
  compare_with_references(level, now.goal);
  return level;
}

void add_bounds(LevelRecord& level) {
  const CombinedGoal& goal = level.goal;
  Vector roundings;
  for (const GoalScale& scale : level.scales) roundings.push_back(scale.usual_rounding());
  Vector differences;
  Vector bounds;
  level.saturation = level.error_bound = std::nullopt;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    GoalValue& value = level.goals[i];
    value.saturation.reset();
    if (!value.error_bar) continue;
    differences.push_back(std::abs(value.enriched - value.value));
    bounds.push_back(differences.back() + *value.error_bar);
    value.saturation = saturation_of(differences.back(), *value.error_bar, roundings[i]);
  }
  if (bounds.size() < level.goals.size()) return;

  const double bar = goal.error(bounds) - goal.error(differences);
  level.saturation = saturation_of(goal.error(differences), bar, goal.error(roundings));
  level.error_bound = std::abs(level.eta) + std::abs(level.identity_defect) + bar;
}

}  // namespace pudwr::detail
