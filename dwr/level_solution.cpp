#include "dwr/level_solution.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/assessment.hpp"
#include "dwr/compatibility.hpp"
#include "dwr/indicators.hpp"
#include "fem/support/timing.hpp"
#include "fem/transfer.hpp"
#include "solver/solvability.hpp"
#include "solver/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// The primal and the adjoint problem in one space. They share the Jacobian.
class SpaceSolver {
 public:
  SpaceSolver(Discretisation& discretisation, const Options& options, int degree,
              Approximation& result)
      : discretisation_(discretisation),
        options_(options),
        result_(result),
        space_(std::make_shared<Space>(
            discretisation.equation().make_space(discretisation.forest(), degree))),
        system_(discretisation.equation(), discretisation.integrator(), *space_, options.solver) {
    result_.space = space_;
  }

  /// Algorithm 1.
  void solve_primal(const Approximation* start, double linear_tolerance) {
    solve_primal({.tolerance = options_.newton_tolerance, .linear_tolerance = linear_tolerance},
                 start);
  }

  /// Algorithm 2. `combine` gives the combined goal for the current values of the goals.
  void solve_primal(const Approximation* start, double previous_eta_h,
                    const std::function<CombinedGoal(const Vector&)>& combine) {
    const auto goal_derivative = [&](const Vector& u, const Vector& update) {
      const Approximation iterate{space_, u, {}, discretisation_.functionals(*space_, u)};
      const CombinedGoal goal = combine(discretisation_.goals().values(iterate.functionals));
      return dot_product(update, discretisation_.goal_derivative(goal.factors(), iterate));
    };
    // These updates are final as they are, so they must be as good as a direct solver's.
    NewtonOptions newton{.tolerance = options_.newton_tolerance, .linear_tolerance = 1e-6};
    if (options_.newton_balance > 0) {
      newton.early_stop =
          goal_balanced_rule(goal_derivative, options_.newton_balance * std::abs(previous_eta_h));
    }
    solve_primal(newton, start);
  }

  /// A'(u)(w, z) = J'(u)(w). From the coarse adjoint, the solve only has to find e*.
  void solve_adjoint(const CombinedGoal& goal, const Approximation* start, double tolerance) {
    const Phase phase("adjoint");
    result_.z =
        start != nullptr ? transfer(*start->space, start->z, *space_) : Vector(space_->size());
    system_.solve_adjoint(discretisation_.goal_derivative(goal.factors(), result_), tolerance,
                          result_.z);
  }

  bool is_unstable() const { return is_saddle_of_energy(system_, result_.u); }
  void require_uniqueness() { require_unique_solution(system_, result_.u); }

 private:
  void solve_primal(const NewtonOptions& newton, const Approximation* start) {
    if (start != nullptr) {
      const Phase phase("transfer");
      result_.u = transfer(*start->space, start->u, *space_);
      discretisation_.equation().apply_dirichlet(*space_, result_.u);
    }
    const Phase phase("Newton");
    result_.newton_steps = solve_equation(system_, newton, result_.u);
    result_.functionals = discretisation_.functionals(*space_, result_.u);
  }

  Discretisation& discretisation_;
  const Options& options_;
  Approximation& result_;
  std::shared_ptr<const Space> space_;
  DiscreteEquation system_;
};

/// How well an iterative solver must solve the enriched problems, so that what it leaves moves no
/// goal by much more than 1e-5 of its error.
struct LinearTolerances {
  LinearTolerances(const Equation& equation, const Options& options,
                   const LevelSolution* previous) {
    double error = previous == nullptr ? 0 : 1;  // the smallest goal's, relative to its scale
    for (std::size_t i = 0; previous != nullptr && i < previous->goals.size(); ++i) {
      const EnrichedGoal& goal = previous->goals[i];
      error = std::fmin(error,
                        std::abs(goal.value - previous->record.goals[i].value) / goal.sensitivity);
    }
    // Only what is missed of the last update stays, and that update is below 1e-8 |u|.
    newton = std::clamp(1e3 * error, 1e-6, equation.linear ? 1e-4 : 1e-2);
    adjoint = std::min(std::clamp(1e-2 * error, 1e-10, 1e-6), 100 * options.newton_tolerance);
  }

  double newton;
  double adjoint;
};

}  // namespace

LevelSolution solve_level(Discretisation& discretisation, const Settings& settings,
                          const LevelSolution* previous, const std::vector<Level>& history) {
  const Phase phase("numbering and sparsity");
  const Goals& goals = discretisation.goals();
  const bool is_first = previous == nullptr;
  const LinearTolerances tolerances(discretisation.equation(), settings.options, previous);
  LevelSolution now;
  std::optional<SpaceSolver> enriched;  // optional, so that each matrix lives only while it serves
  std::optional<SpaceSolver> coarse;

  // Step 2: the enriched primal problem.
  enriched.emplace(discretisation, settings.options, settings.enriched_degree, now.enriched);
  enriched->solve_primal(is_first ? nullptr : &previous->enriched, tolerances.newton);
  if (is_first) enriched->require_uniqueness();
  now.goals = assess_enriched_goals(discretisation, settings, now.enriched, previous, history);

  // Steps 3 and 4: the coarse one, and the combined goal. On the first level it starts from the
  // enriched solution, which keeps both on the same branch.
  const auto combine = [&](const Vector& values) {
    return CombinedGoal(goals.list(), settings.options.weighting, values, now.goals);
  };
  coarse.emplace(discretisation, settings.options, settings.options.degree, now.coarse);
  coarse->solve_primal(is_first ? &now.enriched : &previous->coarse,
                       is_first ? 1e-8 : previous->record.eta_h, combine);
  require_compatible_data(discretisation, now.coarse, now.enriched);
  const CombinedGoal goal = combine(goals.values(now.coarse.functionals));

  // Step 5: the adjoint problems.
  coarse->solve_adjoint(goal, nullptr, tolerances.adjoint);
  coarse.reset();
  enriched->solve_adjoint(goal, &now.coarse, tolerances.adjoint);
  const bool unstable = enriched->is_unstable();
  enriched.reset();

  // Step 6: the estimator and its localisation.
  const Estimate estimate =
      estimate_error(discretisation, goal.factors(), now.coarse, now.enriched);
  now.indicators = cell_indicators(estimate);
  DataError data(discretisation, settings.gauss_points, now.coarse, now.enriched);
  data.add_to_indicators(goal.factors(), now.indicators);
  now.record = make_record(discretisation, now, goal, estimate, data, history);
  now.record.unstable = unstable;
  return now;
}

}  // namespace pudwr::detail
