#include "dwr/steady/assessment.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/steady/error_weighting.hpp"
#include "dwr/trust/error_bar.hpp"
#include "dwr/trust/peaks.hpp"
#include "pudwr/error.hpp"
#include "solver/safeguards/solvability.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

// What an iterative solver leaves must move no goal by much more than 1e-5 of its error.
/// Only what is missed of the last update stays, and that update is below 1e-8 |u|. So it may miss
/// this many times the goal's relative error, within these limits.
constexpr double update_per_error = 1e3;
constexpr double tightest_update = 1e-6;
constexpr double loosest_linear_update = 1e-4;
constexpr double loosest_update = 1e-2;
/// What is missed of an adjoint must be this small beside its own error, about the root of the
/// goal's. It stays within these limits, and near Newton's tolerance.
constexpr double adjoint_per_error = 1e-4;
constexpr double tightest_adjoint = 1e-10;
constexpr double loosest_adjoint = 1e-6;
constexpr double adjoint_per_newton = 100;
/// That must hold also far from a sharp peak with nearly all of its energy, as rounding allows.
constexpr double tightest_sharp_adjoint = 1e-14;
/// A goal's curvature is taken over this share of u.
constexpr double step_for_curvature = 0.01;

double sensitivity_of_goal(DiscreteProblem& problem, const Approximation& enriched,
                           const Vector& scales, std::size_t goal, double value) {
  const Space& space = *enriched.space;
  const Vector derivative = problem.goal_derivative(problem.goals().only(goal), enriched);
  double sensitivity = std::abs(value);
  for (Index i = 0; i < space.size(); ++i) {
    sensitivity += std::abs(derivative[i]) *
                   scales[space.components()[space.component_of_unknowns()[i]].field];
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
double curvature_of_goal(DiscreteProblem& problem, const Approximation& enriched, std::size_t goal,
                         double value) {
  double difference = -2 * value;
  try {
    for (const double factor : {step_for_curvature, -step_for_curvature}) {
      Vector u = enriched.u;
      add_scaled(u, factor, enriched.u);
      difference += problem.goals().values(problem.functionals(*enriched.space, u))[goal];
    }
  } catch (const ComputationError&) {
    return 0;
  }
  return std::abs(difference) / (step_for_curvature * step_for_curvature);
}

}  // namespace

LevelOptions Assessment::level_options(DiscreteEquation& enriched_system) {
  double error = earlier_.empty() ? 0 : 1;  // the smallest goal's, relative to its scale
  double sharpening = 1;
  for (std::size_t i = 0; i < scales_.size() && !earlier_.empty(); ++i) {
    const GoalValue& goal = earlier_.back().goals[i];
    sharpening = std::fmax(sharpening, scales_[i].sharpening);
    error = std::fmin(error, std::abs(goal.enriched - goal.value) / scales_[i].sensitivity);
  }
  const Equation& equation = problem_.equation();
  const double for_adjoints =
      std::min(std::clamp(adjoint_per_error * std::sqrt(error), tightest_adjoint, loosest_adjoint),
               adjoint_per_newton * options_.newton_tolerance);
  return {options_.newton_tolerance,
          options_.newton_balance,
          options_.weighting,
          std::clamp(update_per_error * error, tightest_update,
                     equation.linear ? loosest_linear_update : loosest_update),
          std::max(for_adjoints / sharpening, std::min(for_adjoints, tightest_sharp_adjoint)),
          options_.digits || equation.eigenproblem,
          [&](Approximation& enriched) {
            inspect(enriched_system, enriched, enriched);
            set_enriched_values(problem_.goals().values(enriched.functionals), *enriched.space);
          },
          [this](const Vector& differences, const Vector& values) {
            return combine(differences, values);
          },
          enriched_stop(enriched_system.space())};
}

CombinedGoal Assessment::combine(const Vector& differences, Vector values) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (is_near_zero(i, values[i])) values[i] = scales_[i].size();
  }
  const std::vector<Goal>& goals = problem_.goals().list();
  if (options_.combined_error && goals.size() > 1) {
    return combined_by_formula(goals, *options_.combined_error, differences, values);
  }
  return {weights_of(goals), options_.weighting, differences, values};
}

// The last remark of the paper's Section 6.2, with TOL_i a share of the last level's error.
UpdateRule Assessment::enriched_stop(const Space& space) const {
  if (options_.enriched_balance == 0 || earlier_.empty() || has_maximum(problem_.goals())) {
    return {};
  }
  return [this, &space](const Vector& u, const Vector& update) {
    const Approximation iterate{
        {std::shared_ptr<void>(), &space}, u, {}, problem_.functionals(space, u)};
    for (std::size_t i = 0; i < scales_.size(); ++i) {
      const GoalValue& before = earlier_.back().goals[i];
      const double change =
          dot_product(update, problem_.goal_derivative(problem_.goals().only(i), iterate));
      if (!(std::abs(change) <=
            options_.enriched_balance * std::abs(before.enriched - before.value))) {
        return false;
      }
    }
    return true;
  };
}

void Assessment::inspect(DiscreteEquation& system, const Approximation& solved,
                         Approximation& best) {
  const Vector sizes = system.scales_of(solved.u);
  if (earlier_.empty()) require_unique_solution(system, solved.u);
  is_unstable_ = !system.equation().eigenproblem && is_saddle_of_energy(system, solved.u);
  places_ = follow_peaks(problem_, best, true);
  if (has_maximum(problem_.goals())) {
    best.functionals = problem_.functionals(*best.space, best.u);
  }
  const Vector values = problem_.goals().values(best.functionals);
  scales_.resize(values.size());
  for (std::size_t i = 0; i < scales_.size(); ++i) {
    const double value = values[i];
    if (scales_[i].sensitivity == 0) {
      scales_[i] = {sensitivity_of_goal(problem_, best, sizes, i, value),
                    curvature_of_goal(problem_, best, i, value)};
    } else if (looks_at_points(problem_.goals())) {
      scales_[i].sharpening =
          sensitivity_of_goal(problem_, best, sizes, i, value) / scales_[i].sensitivity;
    }
  }
}

void Assessment::set_enriched_values(const Vector& values, const Space& space) {
  enriched_values_ = values;
  drifts_.clear();
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = values[i];
    std::vector<GoalSample> samples = history_of(earlier_, i);
    samples.push_back({static_cast<double>(space.node_count()), value});
    // With digits, each level gains so much that older ones say nothing.
    drifts_.push_back(options_.digits && !earlier_.empty()
                          ? std::abs(value - earlier_.back().goals[i].enriched)
                          : recent_drift(samples));
  }
}

bool Assessment::is_near_zero(std::size_t goal, double value) const {
  const double enriched = enriched_values_[goal];
  return may_be_zero(enriched, std::abs(enriched - value) + drifts_[goal], scales_[goal]);
}

LevelRecord Assessment::make_record(const LevelSolution& now) const {
  std::vector<GoalValue> goals;
  const Vector values = problem_.goals().values(now.base.functionals);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Goal& given = problem_.goals().list()[i];
    goals.push_back({given.name,
                     values[i],
                     enriched_values_[i],
                     {},
                     {},
                     is_near_zero(i, values[i]),
                     given.reference,
                     places_[i]});
  }
  LevelRecord level =
      record_of(now, static_cast<int>(earlier_.size()) + 1, options_, goals, scales_);
  level.unstable = is_unstable_;
  return level;
}

}  // namespace pudwr::detail
