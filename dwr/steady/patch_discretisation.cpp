#include "dwr/steady/patch_discretisation.hpp"

#include "dwr/steady/patch_interpolation.hpp"
#include "dwr/trust/peaks.hpp"
#include "solver/safeguards/equation_solver.hpp"

namespace pudwr::detail {
namespace {

/// The share of eta by which Recovery::smart lets the interpolants be off. It was chosen on
/// singular.
constexpr double tolerated_miss = 0.1;
constexpr double checking_adjoint_tolerance = 1e-10;

}  // namespace

PatchDiscretisation::PatchDiscretisation(Job& job) : SteadyDiscretisation(job), patches_(forest) {
  forest = std::make_shared<Forest>(patches_->refined_everywhere());
}

// Siblings are marked together, so that the marking's fraction keeps its meaning.
void PatchDiscretisation::refine(const LevelRecord& /*level*/) {
  Vector indicators = solution->estimate.indicators;
  for (auto first = indicators.begin(); first != indicators.end(); first += 4) {
    std::fill_n(first, 4, sum_of({first, 4}));
  }
  split(mark(indicators));
}

void PatchDiscretisation::split(std::span<const std::size_t> marked) {
  const Phase phase("refinement");
  std::vector<Index> parents;
  for (const std::size_t cell : marked) parents.push_back(static_cast<Index>(cell / 4));
  patches_ = std::make_shared<Forest>(patches_->refined(parents, max_depth - 1));
  forest = std::make_shared<Forest>(patches_->refined_everywhere());
}

LevelSolution PatchDiscretisation::solve_spaces(Assessment& assessment, bool persists) {
  while (4 * patches_->cell_count() < forest->cell_count()) {
    patches_ = std::make_shared<Forest>(patches_->refined_everywhere());  // after a restart
  }
  std::optional<LevelSolution> now = interpolate(assessment, persists);
  is_interpolated_ = now.has_value();
  if (now) return std::move(*now);
  LevelSolution solved = SteadyDiscretisation::solve_spaces(assessment, persists);
  best_values_ = problem_->goals().values(solved.enriched.functionals);
  return solved;
}

// The Lagrangian at the interpolants, J(u2) + rho(u2)(z2), is a second estimate. The two differ by
// the interpolants' own residuals, which enriched solutions would not have. The level before gives
// a third.
bool PatchDiscretisation::is_good_enough(const LevelSolution& one_goal, std::size_t goal,
                                         double value) {
  const double eta = one_goal.estimate.eta();
  if (!best_values_.empty() &&
      std::abs(value + eta - best_values_[goal]) > tolerated_miss * std::abs(eta)) {
    return false;
  }
  const Approximation& enriched = one_goal.enriched;
  const double rho = -problem_->integrator().integrate(
      problem_->equation().residual.with(Role::test, Role::adjoint),
      bind_solutions(*problem_, enriched, enriched));
  return std::abs(rho - one_goal.estimate.identity_defect) <= tolerated_miss * std::abs(eta);
}

std::optional<LevelSolution> PatchDiscretisation::interpolate(Assessment& assessment,
                                                              bool persists) {
  const Options& options = job_.settings.options;
  const Equation& equation = problem_->equation();
  const Goals& goals = problem_->goals();
  EquationSolver solver(equation, problem_->integrator(), options.degree, options.solver);
  solver.system.persists = persists;
  const LevelOptions level_options = assessment.level_options(solver.system);
  LevelSolution now;
  now.base = solve_primal(*problem_, solver,
                          guess      ? &*guess
                          : solution ? &solution->enriched
                                     : nullptr,
                          {options.newton_tolerance, {}, level_options.update_tolerance});
  const auto rich =
      std::make_shared<Space>(equation.make_space(forest, job_.settings.enriched_degree));
  const PatchInterpolation interpolant(equation, patches_, *solver.space, options.degree, *rich);
  now.enriched = {rich, interpolant(now.base.u), {}, {}};
  apply_dirichlet(equation, *rich, now.enriched.u);
  now.enriched.functionals = problem_->functionals(*rich, now.enriched.u);
  assessment.inspect(solver.system, now.base, now.enriched);
  if (has_maximum(goals)) now.base.functionals = problem_->functionals(*solver.space, now.base.u);

  // The interpolant's own goals are no better than u's, so each goal needs its own estimate.
  const Vector values = goals.values(now.base.functionals);
  Vector estimates;

  std::vector<Vector> adjoints;
  for (std::size_t i = 0; i < values.size(); ++i) {
    solve_adjoint(*problem_, solver, goals.only(i), nullptr, level_options.adjoint_tolerance,
                  now.base);
    now.enriched.z = interpolant(adjoints.emplace_back(now.base.z));
    now.estimate = estimate_error(*problem_, goals.only(i), now.base, now.enriched);
    if (options.recovery == Recovery::smart && !is_good_enough(now, i, values[i])) {
      return std::nullopt;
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
    now.estimate = estimate_error(*problem_, now.goal.factors(), now.base, now.enriched);
  }
  now.estimate.identity_defect = 0;  // the enriched values are made so
  return now;
}

CellFindings PatchDiscretisation::with_enriched_solves(const LevelRecord& level,
                                                       const std::function<CellFindings()>& check) {
  if (is_interpolated_) {
    const Options& options = job_.settings.options;
    EquationSolver solver(problem_->equation(), problem_->integrator(),
                          job_.settings.enriched_degree, options.solver);
    Approximation solved =
        solve_primal(*problem_, solver, &now_.enriched, {options.newton_tolerance, {}, 1e-6});
    solve_adjoint(*problem_, solver, now_.goal.factors(), &now_.enriched,
                  checking_adjoint_tolerance, solved);
    now_.enriched = std::move(solved);
    best_values_ = problem_->goals().values(now_.enriched.functionals);
    is_interpolated_ = false;
  }
  CellFindings findings = check();
  const Vector& solved = best_values_;
  for (std::size_t i = 0; i < solved.size(); ++i) {
    findings.goals[i].data += std::abs(solved[i] - level.goals[i].enriched);
  }
  return findings;
}

CellFindings PatchDiscretisation::probe(const LevelRecord& level) {
  return with_enriched_solves(level, [&] { return SteadyDiscretisation::probe(level); });
}

CellFindings PatchDiscretisation::check_data(const LevelRecord& level) {
  return with_enriched_solves(level, [&] { return SteadyDiscretisation::check_data(level); });
}

}  // namespace pudwr::detail
