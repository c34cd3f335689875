#include "dwr/symbolic/level_solution.hpp"

#include <algorithm>

#include "fem/hp/transfer.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The tolerance of the linear solves for u. Newton's method may stop after any update, so each
/// must be as accurate as a direct solver's. Less accurate updates also make Newton's method
/// erratic where the Jacobian degenerates.
constexpr double base_update_tolerance = 1e-6;

}  // namespace

PrimalAdjointPair solve_primal(DiscreteProblem& problem, EquationSolver& solver,
                               const PrimalAdjointPair* start, const NewtonOptions& newton) {
  PrimalAdjointPair result{solver.space, {}, {}, {}};
  if (start != nullptr) {
    const Phase phase("transfer");
    result.u = transfer(*start->space, start->u, *solver.space);
  }
  result.newton_steps = solver.solve(newton, result.u);
  result.functionals = problem.functionals(*solver.space, result.u);
  return result;
}

void solve_adjoint(DiscreteProblem& problem, EquationSolver& solver, const Vector& factors,
                   const PrimalAdjointPair* start, double tolerance, PrimalAdjointPair& at) {
  const Phase phase("adjoint");
  const Space& space = *solver.space;
  at.z = start != nullptr ? transfer(*start->space, start->z, space) : Vector(space.size());
  std::fill(at.z.begin() + space.free_count(), at.z.end(), 0);
  solver.solve_adjoint(at.u, problem.goal_derivative(factors, at), tolerance, at.z);
}

LevelSolution solve_level(DiscreteProblem& problem, std::unique_ptr<EquationSolver> base,
                          std::unique_ptr<EquationSolver> enriched, const LevelOptions& options,
                          const PrimalAdjointPair* guess, const LevelSolution* previous) {
  const Goals& goals = problem.goals();
  LevelSolution now;

  // Step 2: the enriched primal problem, by Algorithm 1.
  now.enriched =
      solve_primal(problem, *enriched, guess,
                   {options.newton_tolerance, options.enriched_stop, options.update_tolerance});
  options.inspect(now.enriched);
  const auto combined_goal_at = [&](const PrimalAdjointPair& at) {
    const Vector values = goals.values(at.functionals);
    Vector differences = goals.values(now.enriched.functionals);
    add_scaled(differences, -1, values);
    return options.combine
               ? options.combine(differences, values)
               : CombinedGoal(weights_of(goals.list()), options.weighting, differences, values);
  };

  // Step 3: the primal problem in the base space, by Algorithm 2.
  NewtonOptions newton{.tolerance = options.newton_tolerance,
                       .linear_tolerance = base_update_tolerance,
                       .follows_guess = true};
  const auto change_in_goal = [&](const Vector& u, const Vector& update) {
    const PrimalAdjointPair iterate{base->space, u, {}, problem.functionals(*base->space, u)};
    return dot_product(update,
                       problem.goal_derivative(combined_goal_at(iterate).factors(), iterate));
  };
  if (options.newton_balance > 0 && previous != nullptr) {
    newton.early_stop = goal_balanced_rule(
        change_in_goal, std::abs(options.newton_balance * previous->estimate.eta_h()));
  }
  now.base = solve_primal(
      problem, *base,
      options.starts_from_u2 || previous == nullptr ? &now.enriched : &previous->base, newton);

  // Steps 4 and 5: the combined goal and its adjoint problems. Each solver is freed after its last
  // use.
  now.goal = combined_goal_at(now.base);
  const Vector& factors = now.goal.factors();
  solve_adjoint(problem, *base, factors, nullptr, options.adjoint_tolerance, now.base);
  base.reset();
  solve_adjoint(problem, *enriched, factors, &now.base, options.adjoint_tolerance, now.enriched);
  enriched.reset();

  // Step 6: the estimator and its localisation.
  now.estimate = estimate_error(problem, factors, now.base, now.enriched);
  return now;
}

}  // namespace pudwr::detail
