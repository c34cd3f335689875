#include "dwr/trust/assessment.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/trust/error_bar.hpp"
#include "dwr/trust/peaks.hpp"
#include "pudwr/error.hpp"
#include "solver/safeguards/solvability.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// Of a goal's sensitivity: what rounding usually leaves, and what cannot be told from that.
constexpr double usual_rounding_share = 1e-13;
constexpr double rounding_margin = 1e3;

/// Zero is among the plausible values within this many times what a goal has lately moved.
constexpr double plausible_moves = 2;

double sensitivity_of_goal(Discretisation& discretisation, const Approximation& enriched,
                           std::size_t goal, double value) {
  const Space& space = *enriched.space;
  const Vector derivative =
      discretisation.goal_derivative(discretisation.goals().only(goal), enriched);
  double sensitivity = std::abs(value);
  for (Index i = 0; i < space.size(); ++i) {
    sensitivity += std::abs(derivative[i]) *
                   enriched.scales[space.components()[space.component_of_unknowns()[i]].field];
  }
  return sensitivity;
}

bool looks_at_points(const Goals& goals) {
  return std::ranges::any_of(goals.functionals(), [](const Form& form) {
    return std::ranges::any_of(form.terms(), [](const Form::Term& term) {
      return term.measure.kind == Measure::Kind::point;
    });
  });
}

/// By differences. Zero if the goal is not defined so close to u.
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
    return 0;
  }
  return std::abs(difference) / (step * step);
}

/// The largest b for which the bound difference / (1 - b) is still difference + bar.
double saturation_of(double difference, double bar, double rounding) {
  return bar <= rounding_margin * rounding ? 0 : bar / (difference + bar);
}

Vector values_in(const Level& level) {
  Vector values;
  for (const GoalValue& goal : level.goals) values.push_back(goal.value);
  return values;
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

// What an iterative solver leaves must move no goal by much more than 1e-5 of its error.
Advice Assessment::advice() {
  double error = history_.empty() ? 0 : 1;  // the smallest goal's, relative to its scale
  double sharpening = 1;
  for (std::size_t i = 0; !history_.empty() && i < scales_.size(); ++i) {
    const GoalValue& goal = history_.back().goals[i];
    sharpening = std::fmax(sharpening, scales_[i].sharpening);
    error = std::fmin(error, std::abs(goal.enriched - goal.value) / scales_[i].sensitivity);
  }
  const Options& options = settings_.options;
  const Equation& equation = discretisation_.equation();
  // What is missed of an adjoint must be small beside its own error, about the root of the goal's;
  // also far from a sharp peak that holds nearly all of its energy.
  const double for_adjoints =
      std::min(std::clamp(1e-4 * std::sqrt(error), 1e-10, 1e-6), 100 * options.newton_tolerance);
  // Only what is missed of the last update stays, and that update is below 1e-8 |u|.
  return {std::clamp(1e3 * error, 1e-6, equation.linear ? 1e-4 : 1e-2),
          std::max(for_adjoints / sharpening, std::min(for_adjoints, 1e-14)),
          history_.empty() || options.digits || equation.eigenproblem,
          [this](DiscreteEquation& system, Approximation& enriched) { inspect(system, enriched); },
          [this](const Vector& values) { return combine(values); }};
}

void Assessment::inspect(DiscreteEquation& system, Approximation& enriched) {
  if (history_.empty()) require_unique_solution(system, enriched.u);
  enriched.is_unstable = !system.equation().eigenproblem && is_saddle_of_energy(system, enriched.u);
  places_ = follow_peaks(discretisation_, enriched, true);
  enriched.functionals = discretisation_.functionals(*enriched.space, enriched.u);
  enriched_values_ = discretisation_.goals().values(enriched.functionals);
  scales_.resize(enriched_values_.size());
  for (std::size_t i = 0; i < scales_.size(); ++i) {
    const double value = enriched_values_[i];
    if (history_.empty() || scales_[i].sensitivity == 0) {
      scales_[i] = {sensitivity_of_goal(discretisation_, enriched, i, value),
                    curvature_of_goal(discretisation_, enriched, i, value)};
    } else if (looks_at_points(discretisation_.goals())) {
      scales_[i].sharpening =
          sensitivity_of_goal(discretisation_, enriched, i, value) / scales_[i].sensitivity;
    }
    std::vector<GoalSample> samples = history_of(history_, i);
    samples.push_back({static_cast<double>(enriched.space->node_count()), value});
    if (settings_.options.digits) {  // each level gains so much that older ones say nothing
      drifts_.push_back(history_.empty() ? 0 : std::abs(value - history_.back().goals[i].enriched));

    } else {
      drifts_.push_back(recent_drift(samples));
    }
  }
}

// A relative error means nothing, and never falls, while zero is among the plausible values.
bool Assessment::may_be_zero(std::size_t goal, double value) const {
  const double enriched = enriched_values_[goal];
  return std::abs(enriched) <= plausible_moves * (std::abs(enriched - value) + drifts_[goal]) +
                                   rounding_margin * scales_[goal].usual_rounding();
}

CombinedGoal Assessment::combine(const Vector& values) const {
  Vector differences;
  Vector sizes;
  for (std::size_t i = 0; i < values.size(); ++i) {
    differences.push_back(enriched_values_[i] - values[i]);
    sizes.push_back(may_be_zero(i, values[i]) ? scales_[i].size() : std::abs(values[i]));
  }
  return {discretisation_.goals().list(), settings_.options.weighting, differences, sizes};
}

void Assessment::add_bounds(Level& level) const {
  Vector roundings;
  for (const GoalScale& scale : scales_) roundings.push_back(scale.usual_rounding());
  detail::add_bounds(level, combine(values_in(level)), roundings);
}

void add_bounds(Level& level, const CombinedGoal& goal, const Vector& roundings) {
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

Level record_of(const LevelSolution& now, int number, int degree, std::vector<GoalValue> goals,
                const CombinedGoal& goal) {
  const Forest& forest = now.coarse.space->forest();
  const Estimate& estimate = now.estimate;
  Level level;
  level.level = number;
  level.cells = forest.cell_count();
  level.degree = degree + forest.max_extra_degree();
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
  level.unstable = now.enriched.is_unstable;
  level.goals = std::move(goals);
  compare_with_references(level, goal);
  return level;
}

std::optional<double> Assessment::bar_from_history(std::size_t goal, double value,
                                                   std::int64_t enriched_dofs) const {
  if (settings_.options.digits) return std::nullopt;
  std::vector<GoalSample> samples = history_of(history_, goal);
  const double enriched = enriched_values_[goal];
  samples.push_back({static_cast<double>(enriched_dofs), enriched, enriched - value});
  return error_bar(samples, settings_.options.degree);
}

Level Assessment::make_record(const LevelSolution& now) const {
  std::vector<GoalValue> goals;
  const Vector values = discretisation_.goals().values(now.coarse.functionals);
  const bool is_relative = values.size() > 1 && settings_.options.weighting != Weighting::absolute;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Goal& given = discretisation_.goals().list()[i];
    goals.push_back({given.name,
                     values[i],
                     enriched_values_[i],
                     bar_from_history(i, values[i], now.enriched.space->node_count()),
                     {},
                     is_relative && may_be_zero(i, values[i]),
                     given.reference,
                     places_[i]});
    if (std::optional<double>& bar = goals[i].error_bar) *bar += scales_[i].usual_rounding();
  }
  Level level = record_of(now, static_cast<int>(history_.size()) + 1, settings_.options.degree,
                          goals, combine(values));
  add_bounds(level);
  return level;
}

}  // namespace pudwr::detail
