#include "dwr/stationary/interpolated_weights.hpp"

#include "dwr/analysis/peaks.hpp"
#include "dwr/stationary/patch_interpolation.hpp"

namespace pudwr::detail {
namespace {

/// Recovery::smart accepts the interpolants if other estimates differ from eta by at most this
/// fraction. The value was chosen on the bundled problem `singular`.
constexpr double tolerated_miss = 0.1;
constexpr double checking_adjoint_tolerance = 1e-10;

}  // namespace

// Whether eta agrees with two other estimates of the goal's error. One uses the Lagrangian at the
// interpolants, J(u2) + rho(u2)(z2), which differs by the residuals of the interpolants. The other
// uses the previous level's best value.
bool InterpolatedWeights::is_good_enough(DiscreteProblem& problem, const LevelSolution& one_goal,
                                         std::size_t goal, double value) const {
  const double eta = one_goal.estimate.eta();
  if (!best_values_.empty() &&
      std::abs(value + eta - best_values_[goal]) > tolerated_miss * std::abs(eta)) {
    return false;
  }
  const PrimalAdjointPair& enriched = one_goal.enriched;
  const double rho =
      -problem.integrator().integrate(problem.equation().residual.with(Role::test, Role::adjoint),
                                      bind_solutions(problem, enriched, enriched));
  return std::abs(rho - one_goal.estimate.identity_defect) <= tolerated_miss * std::abs(eta);
}

bool InterpolatedWeights::solve(StationaryLevel& level, Assessment& assessment,
                                const PrimalAdjointPair* start, bool persists) {
  DiscreteProblem& problem = level.problem;
  const Options& options = level.options();
  const Equation& equation = problem.equation();
  const Goals& goals = problem.goals();
  EquationSolver solver(equation, problem.integrator(), options.degree, options.solver);
  solver.system.persists = persists;
  const LevelOptions level_options = assessment.level_options(solver.system);
  LevelSolution& now = level.solution;
  now.base = solve_primal(problem, solver, start,
                          {options.newton_tolerance, {}, level_options.update_tolerance});
  const auto rich = std::make_shared<Space>(
      equation.make_space(level.grid.forest, level.formulation().settings.enriched_degree));
  const PatchInterpolation interpolant(equation, level.grid.macro_cells, *solver.space,
                                       options.degree, *rich);
  now.enriched = {rich, interpolant(now.base.u), {}, {}};
  apply_dirichlet(equation, *rich, now.enriched.u);
  now.enriched.functionals = problem.functionals(*rich, now.enriched.u);
  assessment.inspect(solver.system, now.base, now.enriched);
  if (has_maximum(goals)) now.base.functionals = problem.functionals(*solver.space, now.base.u);

  // The goals at the interpolant are no more accurate than at u, so each goal needs its own adjoint
  // and estimate.
  const Vector values = goals.values(now.base.functionals);
  Vector estimates;

  std::vector<Vector> adjoints;
  for (std::size_t i = 0; i < values.size(); ++i) {
    solve_adjoint(problem, solver, goals.only(i), nullptr, level_options.adjoint_tolerance,
                  now.base);
    now.enriched.z = interpolant(adjoints.emplace_back(now.base.z));
    now.estimate = estimate_error(problem, goals.only(i), now.base, now.enriched);
    if (options.recovery == Recovery::smart && !is_good_enough(problem, now, i, values[i])) {
      return false;
    }
    estimates.push_back(now.estimate.eta());
  }

  add_scaled(best_values_ = values, 1, estimates);
  assessment.set_enriched_values(best_values_, *rich);
  now.goal = level_options.combine(estimates, values);
  if (values.size() > 1) {
    std::ranges::fill(now.base.z, 0);
    for (std::size_t i = 0; i < values.size(); ++i) {
      add_scaled(now.base.z, now.goal.factors()[i], adjoints[i]);
    }
    now.enriched.z = interpolant(now.base.z);
    now.estimate = estimate_error(problem, now.goal.factors(), now.base, now.enriched);
  }
  // The enriched values are defined as J(u) + eta, so the identity holds.
  now.estimate.identity_defect = 0;
  return true;
}

void InterpolatedWeights::solve_enriched_space(StationaryLevel& level) {
  LevelSolution& now = level.solution;
  EquationSolver solver(level.equation, level.problem.integrator(),
                        level.formulation().settings.enriched_degree, level.options().solver);
  PrimalAdjointPair solved = solve_primal(level.problem, solver, &now.enriched,
                                          {level.options().newton_tolerance, {}, 1e-6});
  solve_adjoint(level.problem, solver, now.goal.factors(), &now.enriched,
                checking_adjoint_tolerance, solved);
  now.enriched = std::move(solved);
  level.is_interpolated = false;
  note_enriched_solution(level);
}

void InterpolatedWeights::note_enriched_solution(const StationaryLevel& level) {
  best_values_ = level.problem.goals().values(level.solution.enriched.functionals);
}

}  // namespace pudwr::detail
