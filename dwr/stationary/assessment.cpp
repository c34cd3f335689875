#include "dwr/stationary/assessment.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/thresholds.hpp"
#include "pudwr/error.hpp"
#include "solver/safeguards/solvability.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

// The relative tolerance of the linear solver for a Newton update is this factor times the goal's
// relative error, within the limits below. Only the error of the last update remains, and that
// update is below 1e-8 |u|. So no goal moves by much more than 1e-5 of its discretisation error.
constexpr double update_per_error = 1e3;
constexpr double tightest_update = 1e-6;
constexpr double loosest_linear_update = 1e-4;
constexpr double loosest_update = 1e-2;
/// The linear solver's tolerance for an adjoint is this fraction of the adjoint's discretisation
/// error, which is about the square root of the goal's. It is clamped to the next two limits, and
/// is at most `adjoint_per_newton` times Newton's tolerance.
constexpr double adjoint_per_error = 1e-4;
constexpr double tightest_adjoint = 1e-10;
constexpr double loosest_adjoint = 1e-6;
constexpr double adjoint_per_newton = 100;
/// The adjoint of a point goal has nearly all of its energy in a sharp peak, but must be accurate
/// far from the peak too. So its tolerance is tightened, though not below this level of round-off.
constexpr double tightest_sharp_adjoint = 1e-14;

}  // namespace

LevelOptions Assessment::level_options(DiscreteEquation& enriched_system) {
  double error = earlier_.empty() ? 0 : 1;  // the least error of any goal, relative to its scale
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
          [&](PrimalAdjointPair& enriched) {
            inspect(enriched_system, enriched, enriched);
            set_enriched_values(problem_.goals().values(enriched.functionals), *enriched.space);
          },
          [this](const Vector& differences, const Vector& values) {
            return comparison_->combine(differences, values);
          },
          enriched_stop(enriched_system.space())};
}

// The stopping rule for u2 from the last remark of the paper's Section 6.2. Each TOL_i is a
// fraction of the goal's error on the previous level.
UpdateRule Assessment::enriched_stop(const Space& space) const {
  if (options_.enriched_balance == 0 || earlier_.empty() || has_maximum(problem_.goals())) {
    return {};
  }
  return [this, &space](const Vector& u, const Vector& update) {
    const PrimalAdjointPair iterate{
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

void Assessment::inspect(DiscreteEquation& system, const PrimalAdjointPair& solved,
                         PrimalAdjointPair& best) {
  const Vector sizes = system.scales_of(solved.u);
  if (earlier_.empty()) require_unique_solution(system, solved.u);
  is_unstable_ = !system.equation().eigenproblem && is_saddle_of_energy(system, solved.u);
  places_ = follow_peaks(problem_, best, true);
  const bool has_tangent = options_.digits && follow_thresholds(problem_, best);
  if (has_tangent || has_maximum(problem_.goals())) {
    best.functionals = problem_.functionals(*best.space, best.u);
  }
  const Goals& goals = problem_.goals();
  if (!scales_.empty() && !goals.look_at_points() &&
      std::ranges::count(scales_, 0, &GoalScale::sensitivity) == 0) {
    return;
  }
  const Vector values = goals.values(best.functionals);
  scales_.resize(values.size());
  Vector curvatures;
  for (std::size_t i = 0; i < scales_.size(); ++i) {
    const double sensitivity =
        std::abs(values[i]) +
        sensitivity_to_fields(*best.space, problem_.goal_derivative(goals.only(i), best), sizes);
    if (scales_[i].sensitivity > 0) {
      if (goals.look_at_points()) scales_[i].sharpening = sensitivity / scales_[i].sensitivity;
      continue;
    }
    if (curvatures.empty()) {
      curvatures = curvatures_along_solution([&](double share) {
        Vector u = best.u;
        add_scaled(u, share, best.u);
        return share == 0 ? values : goals.values(problem_.functionals(*best.space, u));
      });
    }
    scales_[i] = {sensitivity, curvatures[i]};
  }
}

void Assessment::set_enriched_values(const Vector& values, const Space& space) {
  comparison_ =
      std::make_unique<GoalComparison>(problem_.goals().list(), options_, earlier_, scales_, values,
                                       static_cast<double>(space.node_count()));
}

LevelRecord Assessment::make_record(const LevelSolution& solution) const {
  LevelRecord level =
      comparison_->record_of(solution, problem_.goals().values(solution.base.functionals));
  for (std::size_t i = 0; i < places_.size(); ++i) level.goals[i].place = places_[i];
  level.unstable = is_unstable_;
  return level;
}

}  // namespace pudwr::detail
