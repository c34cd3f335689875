#include "dwr/assessment.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/error_bar.hpp"
#include "fem/transfer.hpp"

namespace pudwr::detail {
namespace {

double sensitivity_of_goal(Discretisation& discretisation, const Approximation& enriched,
                           std::size_t goal, double value) {
  Vector only_this(discretisation.goals().list().size());
  only_this[goal] = 1;
  double sensitivity = 0;
  for (const double entry : discretisation.goal_derivative(only_this, enriched)) {
    sensitivity += std::abs(entry);
  }
  return sensitivity * max_norm(enriched.u) + std::abs(value);
}

bool coarse_space_is_exact(const Goals& goals, const LevelSolution& now) {
  const Approximation& enriched = now.enriched;
  const Vector values = goals.values(now.coarse.functionals);
  for (std::size_t i = 0; i < values.size(); ++i) {  // this spares most levels the work below
    if (std::abs(now.goals[i].value - values[i]) > 1e-9 * now.goals[i].sensitivity) return false;
  }
  Vector e = transfer(*now.coarse.space, now.coarse.u, *enriched.space);
  add_scaled(e, -1, enriched.u);
  return max_norm(e) <= 1e-10 * max_norm(enriched.u);
}

/// If u is u2, only the quadrature can be wrong, and a finer rule shows by how much: in the goals
/// themselves, and through the residual, weighted with the adjoint.
void set_bars_of_exact_solution(Discretisation& discretisation, const Settings& settings,
                                const LevelSolution& now, const CombinedGoal& goal,
                                std::vector<GoalValue>& values) {
  const auto& [space, u, z, functionals, steps] = now.enriched;
  Discretisation finer(discretisation.equation(), discretisation.goals(), discretisation.forest(),
                       2 * settings.gauss_points + 1);
  const Vector better = finer.goals().values(finer.functionals(*space, u));
  const double residual = finer.integrator().integrate(
      finer.equation().residual.with(Role::test, Role::adjoint),
      {{Role::unknown, space.get(), u}, {Role::adjoint, space.get(), z}});
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double through_residual =
        goal.factors()[i] == 0 ? 0 : std::abs(residual / goal.factors()[i]);
    const double quadrature = std::abs(better[i] - values[i].enriched) + through_residual;
    if (quadrature <= 1e3 * now.goals[i].rounding()) {
      values[i].error_bar = quadrature + now.goals[i].rounding();
    }
  }
}

/// The largest b for which the bound difference / (1 - b) is still difference + bar.
double saturation_of(double difference, double bar, double rounding) {
  return bar <= 1e3 * rounding ? 0 : bar / (difference + bar);
}

void add_bounds(Level& level, const LevelSolution& now, const CombinedGoal& goal) {
  Vector differences;
  Vector bounds;
  Vector roundings;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    GoalValue& value = level.goals[i];
    if (!value.error_bar) continue;
    differences.push_back(std::abs(value.enriched - value.value));
    bounds.push_back(differences.back() + *value.error_bar);
    roundings.push_back(now.goals[i].rounding());
    value.saturation = saturation_of(differences.back(), *value.error_bar, roundings.back());
  }
  if (bounds.size() < level.goals.size()) return;
  const double bar = goal.error(bounds) - goal.error(differences);
  level.saturation = saturation_of(goal.error(differences), bar, goal.error(roundings));
  level.error_bound = std::abs(level.eta) + std::abs(level.identity_defect) + bar;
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

std::vector<EnrichedGoal> assess_enriched_goals(Discretisation& discretisation,
                                                const Settings& settings,
                                                const Approximation& enriched,
                                                const LevelSolution* previous,
                                                const std::vector<Level>& history) {
  const Vector values = discretisation.goals().values(enriched.functionals);
  std::vector<EnrichedGoal> goals;
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::vector<GoalSample> samples;
    for (const Level& level : history) {
      samples.push_back({static_cast<double>(level.enriched_dofs), level.goals[i].enriched});
    }
    samples.push_back({static_cast<double>(enriched.space->node_count()), values[i]});
    EnrichedGoal& goal = goals.emplace_back(EnrichedGoal{
        values[i], error_bar(samples, settings.options.degree), recent_drift(samples)});
    goal.sensitivity = previous != nullptr
                           ? previous->goals[i].sensitivity
                           : sensitivity_of_goal(discretisation, enriched, i, values[i]);
    if (goal.error_bar) *goal.error_bar += goal.rounding();
  }
  return goals;
}

Level make_record(Discretisation& discretisation, const Settings& settings,
                  const LevelSolution& now, const CombinedGoal& goal, const Estimate& estimate,
                  const std::vector<Level>& history) {
  Level level;
  level.level = static_cast<int>(history.size()) + 1;
  level.cells = discretisation.forest()->cell_count();
  level.dofs = now.coarse.space->node_count();
  level.enriched_dofs = now.enriched.space->node_count();
  level.eta = estimate.eta();
  level.eta_h = estimate.eta_h();
  level.eta_primal = estimate.eta_primal;
  level.eta_adjoint = estimate.eta_adjoint;
  level.eta_k = estimate.eta_k;
  level.eta_R = estimate.eta_R;
  level.eta_D = estimate.eta_D;
  level.identity_defect = estimate.identity_defect;
  level.newton_steps = now.coarse.newton_steps;
  level.enriched_newton_steps = now.enriched.newton_steps;
  const Vector values = discretisation.goals().values(now.coarse.functionals);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Goal& given = discretisation.goals().list()[i];
    level.goals.push_back({given.name,
                           values[i],
                           now.goals[i].value,
                           now.goals[i].error_bar,
                           {},
                           goal.is_near_zero(i),
                           given.reference});
  }
  if (coarse_space_is_exact(discretisation.goals(), now)) {
    set_bars_of_exact_solution(discretisation, settings, now, goal, level.goals);
  }
  add_bounds(level, now, goal);
  compare_with_references(level, goal);
  return level;
}

}  // namespace pudwr::detail
