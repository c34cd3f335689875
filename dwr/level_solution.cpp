#include "dwr/level_solution.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/assessment.hpp"
#include "dwr/compatibility.hpp"
#include "dwr/indicators.hpp"
#include "dwr/space_solver.hpp"
#include "fem/support/timing.hpp"

namespace pudwr::detail {
namespace {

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
  const Phase phase("numbering and sparsity");  // all that no phase inside claims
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
  coarse->solve_primal_for_goal(is_first ? &now.enriched : &previous->coarse,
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
