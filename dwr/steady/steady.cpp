#include "dwr/steady/steady.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/bounds/assumptions.hpp"
#include "dwr/bounds/bounds.hpp"
#include "dwr/steady/error_weighting.hpp"
#include "dwr/steady/indicators.hpp"
#include "dwr/trust/compatibility.hpp"
#include "dwr/trust/warnings.hpp"
#include "pudwr/marking.hpp"
#include "solver/safeguards/equation_solver.hpp"
#include "solver/safeguards/regularisation.hpp"

namespace pudwr::detail {
namespace {

/// If a nonlinear problem has no solution on the first mesh, that is split up to so many times,
/// while it has at most so many nodes.
constexpr int most_restarts = 3;
constexpr Index restarted_nodes = 4400;
/// Beyond this size, a split mesh gets Newton's method alone, so that failure is quick.
constexpr Index persisted_unknowns = 1000;

/// Under a tolerance, a norm is rounded as for so many digits.
constexpr int digits_of_rounded_norm = 4;

/// A probe splits at least this share of the cells.
constexpr double least_probed_share = 0.02;

}  // namespace

SteadyDiscretisation::SteadyDiscretisation(Job& job)
    : CheckedDiscretisation(job),
      rounding_(std::pow(10., -job.settings.options.digits.value_or(digits_of_rounded_norm) - 1)),
      goals_(stated_goals(job.model.goals, job.model.equation, *job.model.mesh)) {
  const Options& options = job.settings.options;
  if (options.combined_error) require_weighting_function(job.model.goals, *options.combined_error);
  if (!options.guaranteed) return;
  require_provable(job.model, goals_);
  forest = std::make_shared<Forest>(with_integrable_data(*forest, job.model.equation, goals_));
}

void SteadyDiscretisation::use_fitted_data() {
  has_fitted_data_ = true;
  Model& model = job_.model;
  model.equation.residual = with_fitted_loads(model.equation.residual);
  goals_ = stated_goals(model.goals, model.equation, *model.mesh);
  fit_data(goals_);
}

LevelRecord SteadyDiscretisation::solve_and_estimate(std::span<const LevelRecord> earlier) {
  const bool fits_data =
      job_.settings.options.digits || (!earlier.empty() && earlier.back().fits_data);
  if (fits_data && !has_fitted_data_) use_fitted_data();
  smoothing_.narrow();
  if (job_.settings.options.digits &&
      job_.settings.options.guaranteed) {  // a cut may have merged cells
    forest = std::make_shared<Forest>(with_integrable_data(*forest, job_.model.equation, goals_));
  }
  const std::shared_ptr<const Forest> unsplit = forest;
  for (int restarts = 0;; ++restarts) {
    try {
      return solve_on_mesh(earlier, restarts > 0);
    } catch (const NoSolution&) {
      if (!earlier.empty() || restarts >= most_restarts ||
          forest->cell_count() * std::pow(job_.settings.enriched_degree, 2) > restarted_nodes) {
        if (smooth_further()) continue;
        if (!rounding_.widen(job_.model.equation)) throw;
        forest = unsplit;
        continue;
      }
    } catch (const ComputationError&) {
      if (!split_lone_cell()) throw;
      guess.reset();
      continue;
    }
    forest = std::make_shared<Forest>(forest->refined_everywhere());
    guess.reset();
  }
}

bool SteadyDiscretisation::smooth_further() {
  const Equation& equation = job_.model.equation;
  if (const Approximation* last = guess ? &*guess : solution ? &solution->enriched : nullptr) {
    return smoothing_.widen(equation, *last->space, last->u);
  }
  EquationSolver solver(equation, problem_->integrator(), 2, Solver::automatic);
  return smoothing_.widen(equation, *solver.space, cold_start(solver.system));
}

LevelSolution SteadyDiscretisation::solve_spaces(Assessment& assessment, bool persists) {
  const Options& options = job_.settings.options;
  auto enriched = std::make_unique<EquationSolver>(equation_, problem_->integrator(),
                                                   job_.settings.enriched_degree, options.solver);
  auto base = std::make_unique<EquationSolver>(equation_, problem_->integrator(), options.degree,
                                               options.solver);
  enriched->system.persists = base->system.persists = persists;
  const LevelOptions level_options = assessment.level_options(enriched->system);
  return solve_level(*problem_, std::move(base), std::move(enriched), level_options,
                     starts_cold_ ? nullptr
                     : guess      ? &*guess
                     : solution   ? &solution->enriched
                                  : nullptr,
                     solution.get());
}

LevelRecord SteadyDiscretisation::solve_on_mesh(std::span<const LevelRecord> earlier,
                                                bool is_restart) {
  const Phase phase("numbering and sparsity");  // all that no phase inside claims
  const Options& options = job_.settings.options;
  problem_.reset();
  const Equation& equation = equation_ =
      rounding_.applied_to(smoothing_.applied_to(job_.model.equation));
  job_.squares_in_norms = rounding_.squares();
  const int degree = job_.settings.enriched_degree;
  problem_ = std::make_unique<DiscreteProblem>(equation, goals_, forest, job_.quadrature());
  Assessment assessment(*problem_, options, earlier);
  now_ = solve_spaces(assessment, !smoothing_.is_on() &&
                                      (!is_restart || equation.make_space(forest, degree).size() <
                                                          persisted_unknowns));
  require_compatible_data(*problem_, now_.base, now_.enriched);

  LevelRecord level = assessment.make_record(now_);
  if (options.guaranteed) bound_shares_ = add_guaranteed_bounds(*problem_, now_, level.goals);
  steer(job_, *problem_, now_);
  const Vector& indicators = now_.estimate.indicators;
  for (Index cell = 0; cell < forest->cell_count(); ++cell) {
    level.stuck += forest->can_split(cell) ? 0 : indicators[cell];
  }
  level.is_worst_stuck = !forest->can_split(
      static_cast<Index>(std::ranges::max_element(indicators) - indicators.begin()));
  level.probe_size = static_cast<double>(level.enriched_dofs) * std::pow((degree + 1.) / degree, 2);
  level.seconds = job_.watch.seconds();
  return level;
}

CellFindings SteadyDiscretisation::probe(const LevelRecord& level) {
  return is_provisional() ? check_data(level)
                          : check_with_probe(job_, *problem_, now_, plan_probe(level));
}

CellFindings SteadyDiscretisation::check_data(const LevelRecord& /*level*/) {
  CellFindings findings = check_without_probe(job_, *problem_, now_);
  if (is_provisional()) {
    findings.unseen =
        "Newton's method has found a solution only with the equation's peaks, steps and kinks "
        "smoothed. The mesh may not resolve them yet, or there is none";
  }
  return findings;
}

// All cells, or those with the largest indicators as far as the budget goes.
ProbePlan SteadyDiscretisation::plan_probe(const LevelRecord& level) const {
  const double share = std::clamp((level.probe_budget.value_or(0) / level.probe_size - 1) / 3,
                                  least_probed_share, 1.);
  const std::vector<std::size_t> marked = mark_fixed_rate(now_.estimate.indicators, share);
  return {
      std::make_shared<Forest>(forest->refined(std::vector<Index>(marked.begin(), marked.end())))};
}

TableReadings SteadyDiscretisation::table_readings() const {
  TableReadings readings;
  if (!TableReadings::has_tables(job_.model)) return readings;
  const auto& enriched = now_.enriched;
  readings.add_fields(job_.model, problem_->integrator(),
                      {{Role::unknown, enriched.space.get(), enriched.u}});
  for (const Goal& goal : problem_->goals().list()) {
    readings.add_formula(goal.formula, problem_->goals().stated_functionals(),
                         enriched.functionals);
  }
  return readings;
}

void SteadyDiscretisation::finish(Records levels) {
  LevelRecord& level = levels.back();
  Vector& indicators = now_.estimate.indicators;
  if (level.ending != Ending::none) {
    if (level.ending == Ending::accurate || level.error_bound) {
      require_limits(*problem_, now_.enriched);
    }
    level.warnings = warnings_about(levels, job_.settings.options, *forest, indicators, found_,
                                    table_readings());
  }
  if (level.marks_data) add_scaled(indicators, 1, found_.data_by_cell);
  if (level.marks_probe) add_scaled(indicators, 1, found_.spaces_by_cell);
  rounding_.narrow(*problem_, now_.enriched);
  solution = std::make_unique<LevelSolution>(std::move(now_));
  problem_.reset();
  guess.reset();
  starts_cold_ = false;
}

}  // namespace pudwr::detail
