#include "dwr/hp/hp_discretisation.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/hp/alignment.hpp"
#include "dwr/hp/wall_layers.hpp"
#include "dwr/trust/poles.hpp"
#include "dwr/trust/probe.hpp"
#include "fem/kernel/restriction.hpp"
#include "mesh/support/memory.hpp"
#include "solver/safeguards/equation_solver.hpp"
#include "solver/safeguards/regularisation.hpp"
#include "solver/safeguards/relaxation.hpp"

namespace pudwr::detail {
namespace {

/// Coarse meshes start with degree 3, those of up to so many cells with 2, and finer ones with 1.
constexpr Index fine_mesh = 8000;

/// Splitting a first cell, as a failure of Newton's method does, resolves fewer layers than these.
constexpr double unseen_layers = 100;

/// Shares that cancel to this part of their sum may be nothing but rounding.
constexpr double suspect_cancellation = 1e-4;

}  // namespace

Options starting_options(const Options& given, const Equation& equation, Index cell_count) {
  const bool has_pressure =
      std::ranges::count(equation.fields, true, &FieldLayout::one_degree_lower) > 0;
  return {.tolerance = 0,
          .max_dofs = given.max_dofs,
          .max_levels = given.max_levels,
          .degree = cell_count <= coarse_mesh                 ? 3
                    : cell_count <= fine_mesh || has_pressure ? 2
                                                              : 1,
          .threads = given.threads,
          .newton_tolerance = given.digits > 10 ? 1e-10 : 1e-8,
          .digits = given.digits,
          .max_seconds = given.max_seconds,
          .guaranteed = given.guaranteed};
}

std::set<CellCut> HpDiscretisation::cuts_for_cold_start() const {
  const Equation& equation = problem_->equation();
  EquationSolver solver(equation, problem_->integrator(), 2, Solver::automatic);
  const Vector layers =
      layers_across(*problem_, equation.residual, {solver.space, cold_start(solver.system), {}, {}},
                    walls_of(job_.statement));
  CutPlanner planner(*problem_->forest());
  for (Index side = 0; side < std::ssize(layers); ++side) {
    if (layers[side] > unseen_layers) planner.grade_for_layer(side, layers[side]);
  }
  return planner.cuts();
}

std::optional<Approximation> HpDiscretisation::solved_before_poles() {
  Integrator integrator(forest, job_.quadrature());
  const int degree = job_.settings.enriched_degree;
  const Equation& equation = job_.model.equation;
  EquationSolver stated(equation, integrator, degree, Solver::automatic);
  const Vector start = cold_start(stated.system);
  Equation fenced = equation;
  fenced.residual =
      with_poles_fenced(equation.residual, integrator, stated.system.arguments(start));
  EquationSolver solver(fenced, integrator, degree, Solver::automatic);
  try {
    Vector u;
    solver.solve({}, u);
    return Approximation{solver.space, u, {}, {}};
  } catch (const ComputationError&) {
    return std::nullopt;
  }
}

// On a mesh that cannot see a layer, a nonlinear problem may have no solution, or a wild one that
// is no guess for the next mesh. It is then cut for all layers, and started anew.
std::pair<LevelRecord, CellFindings> HpDiscretisation::solve_even_if_blind(
    std::span<const LevelRecord> earlier) {
  const std::shared_ptr<const Forest> planned = forest;
  const auto attempt = [&] {
    const LevelRecord level = SteadyDiscretisation::solve_and_estimate(earlier);
    return std::pair{level, check_data(level)};
  };
  std::set<CellCut> cuts;
  bool crosses_pole = false;
  try {
    std::pair<LevelRecord, CellFindings> result = attempt();
    crosses_pole = result.second.crosses_pole;
    if (!crosses_pole) return result;
    cuts = cuts_for_cold_start();
  } catch (const NoSolution&) {
    cuts = cuts_for_cold_start();
    const bool was_just_cut =
        solution && &solution->enriched.space->forest().coarse() != &planned->coarse();
    if (cuts.empty() && !was_just_cut) throw;
  }
  abandon();
  forest = planned;
  if (!cuts.empty()) cut({*planned, cuts});
  guess = crosses_pole ? solved_before_poles() : std::nullopt;
  starts_cold_ = !guess;
  return attempt();
}

LevelRecord HpDiscretisation::solve_and_estimate(std::span<const LevelRecord> earlier) {
  if (earlier.empty()) was_given_guess_ = guess.has_value();
  auto [level, found] = solve_even_if_blind(earlier);
  const Approximation& enriched = now_.enriched;
  Vector shares =
      local_indicators(*problem_, now_.goal.factors(), *now_.base.space, now_.base, enriched);
  for (Index cell = 0; cell < forest->cell_count(); ++cell) {
    shares[cell] =
        std::max(0., shares[cell] - found.noise_by_cell[cell]) + found.data_by_cell[cell];
    if (!bound_shares_.empty()) shares[cell] += bound_shares_[cell];
  }
  const Equation& equation = problem_->equation();
  if (!refiner_.knows_layers()) {
    refiner_.set_layers(
        layers_across(*problem_, equation.residual, enriched, walls_of(job_.statement)));
  }
  Forecast forecast = refiner_.observe(
      *forest, smoothness_of(equation, *enriched.space, enriched.u),
      smoothness_of(equation, *enriched.space, enriched.z), std::move(shares), found.data_by_cell);
  forecast.rounding = found.rounding;
  if (std::abs(level.eta) < suspect_cancellation * forecast.shares) {
    forecast.rounding += sum_of(
        noise_of_indicators(*problem_, now_.goal.factors(), *now_.base.space, now_.base, enriched));
  }
  if (!bound_shares_.empty()) {  // the bounds are the bar, so nothing else need be foreseen
    const double scale = sum_of(bound_shares_) / forecast.error;
    for (double& error : refiner_.errors()) error *= std::isfinite(scale) ? scale : 1;
    forecast.error = sum_of(bound_shares_);
  }
  memory_ = MemoryForecast(job_, *forest, *refiner_.plan_probe(*forest, forecast.error).forest,
                           free_memory());
  if (!memory_.allows_another_level()) {
    forecast.obstacle = Ending::max_memory;
    forecast.worst = HUGE_VAL;
  }
  now_.estimate.indicators = refiner_.errors();
  level.indicator_sum = forecast.error;
  level.forecast = forecast;
  level.seconds = job_.watch.seconds();
  return std::move(level);
}

Refinement HpDiscretisation::next_mesh_that_fits(double aim) {
  constexpr int most_retreats = 4;
  const double error = sum_of(refiner_.errors());
  for (int retreats = 0;; ++retreats) {
    Refiner trial = refiner_;
    Refinement next = trial.next_mesh(*forest, aim);
    if (retreats == most_retreats || memory_.allows(next.forest)) {
      refiner_ = std::move(trial);
      return next;
    }
    aim = std::sqrt(error * std::max(aim, error / Refiner::largest_gain));
  }
}

std::vector<CellPart> HpDiscretisation::cut(const Refinement& next) {
  std::vector<CellPart> parts = job_.cut_mesh(next.cuts);
  forest = std::make_shared<Forest>(replanted(next.forest, job_.model.mesh, parts));
  use_fitted_data();
  refiner_ = refiner_for(job_);
  return parts;
}

void HpDiscretisation::refine(const LevelRecord& level) {
  const Phase phase("refinement");
  Vector& errors = refiner_.errors();
  for (std::size_t cell = 0; cell < errors.size() && level.checked; ++cell) {  // what it has learnt
    errors[cell] = std::max(errors[cell], found_.spaces_by_cell[cell] + found_.data_by_cell[cell]);
  }
  const double aim = level.checked ? std::min(level.aim, undershoot * sum_of(errors)) : level.aim;
  Refinement next = next_mesh_that_fits(aim);
  if (next.cuts.empty()) {
    forest = std::make_shared<Forest>(std::move(next.forest));
    return;
  }
  const std::vector<CellPart> parts = cut(next);
  // What a blind mesh has found may lead to another root.
  starts_cold_ =
      next.is_for_layers && !was_given_guess_ && may_have_several_roots(job_.model.equation);
  const Approximation& last = solution->enriched;
  const auto space = std::make_shared<Space>(
      job_.model.equation.make_space(forest, job_.settings.enriched_degree));
  guess = {space,
           transfer_across(*last.space, whole_cells(last.space->forest().coarse()), last.u, *space,
                           parts),
           {},
           {}};
}

}  // namespace pudwr::detail
