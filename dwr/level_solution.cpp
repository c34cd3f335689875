#include "dwr/level_solution.hpp"

#include "dwr/indicators.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

LevelSolution solve_level(Discretisation& discretisation, const Settings& settings,
                          const Approximation* guess, const LevelSolution* previous,
                          const Advice& advice) {
  const Phase phase("numbering and sparsity");  // all that no phase inside claims
  const Options& options = settings.options;
  const bool is_first = previous == nullptr;
  LevelSolution now;
  std::optional<SpaceSolver> enriched;  // optional, so that each matrix lives only while it serves
  std::optional<SpaceSolver> coarse;

  // Step 2: the enriched primal problem, by Algorithm 1.
  enriched.emplace(discretisation, options.solver, settings.enriched_degree, now.enriched);
  enriched->solve_primal(
      guess, {.tolerance = options.newton_tolerance, .linear_tolerance = advice.update_tolerance});
  advice.inspect(enriched->system(), now.enriched);

  // Step 3: the coarse one, by Algorithm 2. Its updates are final as they are, so they must be as
  // good as a direct solver's.
  coarse.emplace(discretisation, options.solver, options.degree, now.coarse);
  NewtonOptions newton{
      .tolerance = options.newton_tolerance, .linear_tolerance = 1e-6, .follows_guess = true};
  if (options.newton_balance > 0 && !is_first) {
    newton.early_stop = coarse->balance_against(
        options.newton_balance * previous->record.eta_h,
        [&](const Vector& values) { return advice.combine(values).factors(); });
  }

  coarse->solve_primal(advice.starts_from_u2 ? &now.enriched : &previous->coarse, newton);
  now.coarse.functionals = discretisation.functionals(*now.coarse.space, now.coarse.u);

  // Steps 4 and 5: the combined goal and its adjoint problems.
  now.factors = advice.combine(discretisation.goals().values(now.coarse.functionals)).factors();
  coarse->solve_adjoint(now.factors, nullptr, advice.adjoint_tolerance);
  coarse.reset();
  enriched->solve_adjoint(now.factors, &now.coarse, advice.adjoint_tolerance);
  enriched.reset();

  // Step 6: the estimator and its localisation.
  now.estimate = estimate_error(discretisation, now.factors, now.coarse, now.enriched);
  now.indicators = cell_indicators(now.estimate);
  return now;
}

}  // namespace pudwr::detail
