#include "dwr/assessment.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/error_bar.hpp"
#include "fem/transfer.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

double sensitivity_of_goal(Discretisation& discretisation, const Approximation& enriched,
                           std::size_t goal, double value) {
  double sensitivity = 0;
  for (const double entry :
       discretisation.goal_derivative(discretisation.goals().only(goal), enriched)) {
    sensitivity += std::abs(entry);
  }
  return sensitivity * max_norm(enriched.u) + std::abs(value);
}

/// By differences. Infinite if the goal is not defined so close to u.
double curvature_of_goal(Discretisation& discretisation, const Approximation& enriched,
                         std::size_t goal, double value) {
  constexpr double step = 0.01;
  double difference = -2 * value;
  try {
    for (const double factor : {step, -step}) {
      Vector u = enriched.u;
      add_scaled(u, factor, enriched.u);
      difference +=
          discretisation.goals().values(discretisation.functionals(*enriched.space, u))[goal];
    }
  } catch (const ComputationError&) {
    return HUGE_VAL;
  }
  return std::abs(difference) / (step * step);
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

/// The history of a value cannot show an error that every level so far has made alike. But if u is
/// u2 there is no other error, and no history is needed.
void account_for_data(const Goals& goals, const LevelSolution& now, const CombinedGoal& goal,
                      DataError& data, std::vector<GoalValue>& values) {
  const Vector if_exact = coarse_space_is_exact(goals, now) ? data.of_exact_solution(goal.factors())
                                                            : Vector(values.size(), HUGE_VAL);
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::optional<double>& bar = values[i].error_bar;
    if (if_exact[i] <= 1e3 * now.goals[i].rounding()) bar = if_exact[i] + now.goals[i].rounding();
    if (bar) *bar += data.in_goal(i);
    if (data.misses_dirichlet_data()) bar.reset();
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
    if (previous == nullptr) {
      goal.sensitivity = sensitivity_of_goal(discretisation, enriched, i, values[i]);
      goal.curvature = curvature_of_goal(discretisation, enriched, i, values[i]);
    } else {
      goal.sensitivity = previous->goals[i].sensitivity;
      goal.curvature = previous->goals[i].curvature;
    }
    if (goal.error_bar) *goal.error_bar += goal.rounding();
  }
  return goals;
}

Level make_record(Discretisation& discretisation, const LevelSolution& now,
                  const CombinedGoal& goal, const Estimate& estimate, DataError& data,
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
  account_for_data(discretisation.goals(), now, goal, data, level.goals);
  add_bounds(level, now, goal);
  compare_with_references(level, goal);
  return level;
}

}  // namespace pudwr::detail
