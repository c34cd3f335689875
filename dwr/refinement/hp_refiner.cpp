#include "dwr/refinement/hp_refiner.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/alignment.hpp"
#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/reference_solution.hpp"
#include "dwr/analysis/wall_layers.hpp"
#include "dwr/refinement/mode_steering.hpp"
#include "fem/form/structure.hpp"
#include "fem/hp/transfer.hpp"
#include "fem/kernel/restriction.hpp"
#include "mesh/platform/memory.hpp"
#include "solver/safeguards/regularisation.hpp"
#include "solver/safeguards/relaxation.hpp"

namespace pudwr::detail {
namespace {

/// The first level uses degree 3 on meshes of up to `coarse_mesh` cells, degree 2 on up to
/// `fine_mesh` cells or if there is a pressure, and degree 1 otherwise.
constexpr Index fine_mesh = 8000;
/// A layer that is this many times thinner than its cell needs anisotropic cuts. The few splits
/// that follow a failure of Newton's method cannot resolve it.
constexpr double unresolved_layers = 100;
/// If |eta| is below this fraction of the sum of the indicators, the indicators may be mere
/// round-off, so their round-off is measured.
constexpr double suspect_cancellation = 1e-4;
/// A term that depends on cell_size is taken to limit the order of convergence if the quadrature
/// check, which measures that term, accounts for more than this fraction of the error.
constexpr double dominant_share = 0.99;
/// The next mesh aims at an error of at least this fraction of the regularisation error.
constexpr double lead_over_regularisation = 0.1;

std::set<CellCut> cuts_for_cold_start(const StationaryGrid& grid) {
  const Formulation& formulation = *grid.formulation;
  const Model& model = formulation.model;
  DiscreteProblem problem(model.equation, stated_goals({}, model.equation, *model.mesh),
                          grid.forest, formulation.quadrature());
  EquationSolver solver(model.equation, problem.integrator(), 2, Solver::automatic);
  const Vector layers = layers_across(problem, model.equation.residual,
                                      {solver.space, cold_start(solver.system), {}, {}},
                                      walls_of(formulation.statement));
  CutPlanner planner(*grid.forest);
  for (Index side = 0; side < std::ssize(layers); ++side) {
    if (layers[side] > unresolved_layers) planner.grade_for_layer(side, layers[side]);
  }
  return planner.cuts();
}

/// The adjoint of a maximum vanishes if the maximum lies on a Dirichlet boundary, and so do the
/// indicators. The maximum's possible change between the two spaces then replaces them, and the
/// smoothness of u alone decides how a cell is refined.
void add_errors_of_maxima(const StationaryLevel& level, CellObservations& seen) {
  constexpr double vanishing_indicators = 1e-3;
  const Goals& goals = level.problem.goals();
  if (!has_maximum(goals)) return;
  const auto& [base, enriched, goal, estimate] = level.solution;
  const Vector slopes = goals.slopes(goal.factors(), enriched.functionals);
  const Vector worse = transfer(*base.space, base.u, *enriched.space);
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    const SymbolicExpression& functional = goals.stated_functionals()[j];
    if (functional->op != Op::maximum || slopes[j] == 0) continue;
    const Vector shares =
        peak_errors(level.problem, functional, *enriched.space, enriched.u, worse).shares;
    if (sum_of(seen.shares) > vanishing_indicators * std::abs(slopes[j]) * sum_of(shares)) continue;
    for (std::size_t cell = 0; cell < shares.size(); ++cell) {
      if (std::abs(slopes[j]) * shares[cell] <= seen.shares[cell]) continue;
      seen.shares[cell] = std::abs(slopes[j]) * shares[cell];
      seen.adjoint[cell] = seen.primal[cell];
    }
  }
}

bool is_unchanged(const Forest& forest, const Forest& next) {
  if (next.cell_count() != forest.cell_count()) return false;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    if (next.extra_degrees(cell) != forest.extra_degrees(cell)) return false;
  }
  return true;
}

/// Splits the cells with the largest errors. This is the fallback if the hp strategy has changed
/// nothing, as when it defers the worst cells to a neighbour whose own error is too small for
/// refinement.
Forest with_worst_cells_split(const Forest& forest, const Vector& errors) {
  constexpr double share_of_worst = 0.25;
  const double least = share_of_worst * max_norm(errors);
  RefinementPlan plan(forest);
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    plan.splits[cell] = !(errors[cell] < least);
  }
  return plan.apply(forest, false);
}

/// An initial guess that has crossed no pole: the solution of the equation with each denominator
/// bounded away from zero.
std::optional<PrimalAdjointPair> guess_before_poles(const StationaryGrid& grid) {
  Integrator integrator(grid.forest, grid.formulation->quadrature());
  const int degree = grid.formulation->settings.enriched_degree;
  const Equation& equation = grid.formulation->model.equation;
  EquationSolver stated(equation, integrator, degree, Solver::automatic);
  const Vector start = cold_start(stated.system);
  Equation fenced = equation;
  fenced.residual =
      with_poles_fenced(equation.residual, integrator, stated.system.arguments(start));
  EquationSolver solver(fenced, integrator, degree, Solver::automatic);
  try {
    Vector u;
    solver.solve({}, u);
    return PrimalAdjointPair{solver.space, u, {}, {}};
  } catch (const ComputationError&) {
    return std::nullopt;
  }
}

/// If the equation jumps as a field changes, the discrete problem may have no solution only because
/// a Gauss point lies on the jump. One more degree moves all of those points.
std::optional<StationaryGrid> with_other_gauss_points(const StationaryGrid& grid) {
  constexpr int most_extra_degrees = 3;
  const Forest& forest = *grid.forest;
  if (!may_have_kinks(grid.formulation->model.equation.residual) ||
      forest.max_extra_degree() > most_extra_degrees) {
    return std::nullopt;
  }
  RefinementPlan plan(forest);
  std::ranges::fill(plan.raises, Degrees{1, 1});
  StationaryGrid other = grid;
  other.forest = std::make_shared<Forest>(plan.apply(forest, false));
  return other;
}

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

// On a mesh that does not resolve a layer, a nonlinear problem may have no solution, or a spurious
// one. The mesh is then cut for all layers, and the previous solution is not used as the initial
// guess.
std::optional<StationaryGrid> HpRefiner::second_attempt(const Grid& planned, StationaryLevel* level,
                                                        const LevelResult* previous) {
  if (previous == nullptr) was_given_guess_ = planned.guess.has_value();
  if (level != nullptr && level->pole_crossings().empty()) return std::nullopt;
  const std::set<CellCut> cuts = cuts_for_cold_start(level != nullptr ? level->grid : planned);
  const bool was_just_cut =
      previous != nullptr && previous->formulation->model.mesh != planned.formulation->model.mesh;
  if (level == nullptr && cuts.empty()) {
    std::optional<Grid> other =
        previous != nullptr ? with_other_gauss_points(planned) : std::nullopt;
    if (other || !was_just_cut) return other;
  }
  Grid grid{planned.formulation, planned.forest};
  if (!cuts.empty()) {
    CutFormulation cut = planned.formulation->cut(*planned.forest, cuts);
    grid = {std::make_shared<Formulation>(std::move(cut.formulation)), cut.forest};
  }
  if (level != nullptr) grid.guess = guess_before_poles(grid);
  grid.starts_cold = !grid.guess;
  return grid;
}

std::optional<Forecast> HpRefiner::forecast(StationaryLevel& level,
                                            const std::function<Findings()>& quick_checks) {
  const Formulation& formulation = level.formulation();
  const Forest& forest = *level.grid.forest;
  if (std::exchange(mesh_, formulation.model.mesh) != formulation.model.mesh) {
    strategy_ = strategy_for(formulation);
  }
  const Findings found = quick_checks();
  const Vector shared = found.by_cell(Finding::Kind::quadrature, forest.cell_count());
  const Vector choices = found.by_cell(Finding::Kind::open_choice, forest.cell_count());
  // The error from uncertain conditions in the goal (open choices) is taken out, since it may need
  // a higher degree, while quadrature errors need smaller cells.
  Vector quadrature = shared;
  add_scaled(quadrature, -1, choices);
  const Vector noise = found.by_cell(Finding::Kind::round_off, forest.cell_count());
  const auto& [base, enriched, goal, estimate] = level.solution;
  Vector shares = local_indicators(level.problem, goal.factors(), *base.space, base, enriched);
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    shares[cell] = std::max(0., shares[cell] - noise[cell]) + shared[cell];
  }
  add_scaled(shares, 1, level.bound_shares);
  if (!strategy_.knows_layers()) {
    strategy_.set_layers(layers_across(level.problem, level.equation.residual, enriched,
                                       walls_of(formulation.statement)));
  }
  CellObservations seen{smoothness_of(level.equation, *enriched.space, enriched.u),
                        smoothness_of(level.equation, *enriched.space, enriched.z),
                        std::move(shares)};
  add_other_modes(level, seen);
  add_errors_of_maxima(level, seen);
  Forecast expected =
      strategy_.observe(forest, seen.primal, seen.adjoint, std::move(seen.shares), quadrature);
  // The forecast scales the indicators down, but the error from an uncertain condition in the goal
  // must count in full.
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const double missing = std::max(0., choices[cell] - strategy_.errors()[cell]);
    strategy_.errors()[cell] += missing;
    expected.error += missing;
  }
  expected.is_order_final = level.equation.residual.uses(uses_cell_size) &&
                            sum_of(quadrature) > dominant_share * expected.error;
  expected.round_off = found.combined(Finding::Kind::round_off);
  if (std::abs(level.record.eta) < suspect_cancellation * expected.shares) {
    expected.round_off +=
        sum_of(noise_of_indicators(level.problem, goal.factors(), *base.space, base, enriched));
  }
  // The guaranteed bounds are the error bar, so their width replaces the forecast.
  if (!level.bound_shares.empty()) {
    const double scale = sum_of(level.bound_shares) / expected.error;
    for (double& error : strategy_.errors()) error *= std::isfinite(scale) ? scale : 1;
    expected.error = sum_of(level.bound_shares);
  }
  memory_ =
      MemoryForecast(formulation, forest,
                     *strategy_.plan_reference_solve(forest, expected.error).forest, free_memory());
  if (!memory_.allows_another_level()) {
    expected.obstacle = Ending::max_memory;
    expected.worst = HUGE_VAL;
  }
  level.solution.estimate.indicators = strategy_.errors();
  level.record.indicator_sum = expected.error;
  expected.error += level.record.regularisation_error;
  return expected;
}

void HpRefiner::learn(const StationaryLevel& /*level*/, const Findings& findings) {
  Vector& errors = strategy_.errors();
  Vector found = findings.by_cell(Finding::Kind::discretisation, errors.size());
  add_scaled(found, 1, findings.by_cell(Finding::Kind::quadrature, errors.size()));
  for (std::size_t cell = 0; cell < errors.size(); ++cell) {
    errors[cell] = std::max(errors[cell], found[cell]);
  }
}

Refinement HpRefiner::next_mesh_that_fits(const Forest& forest, double aim) {
  constexpr int most_retreats = 4;
  const double error = sum_of(strategy_.errors());
  for (int retreats = 0;; ++retreats) {
    HpStrategy trial = strategy_;
    Refinement next = trial.next_mesh(forest, aim);
    if (retreats == most_retreats || memory_.allows(next.forest)) {
      strategy_ = std::move(trial);
      return next;
    }
    aim = std::sqrt(error * std::max(aim, error / HpStrategy::largest_gain));
  }
}

StationaryGrid HpRefiner::next_grid(const Grid& grid, const LevelResult& result,
                                    const LevelRecord& record) {
  const double aim = record.checked
                         ? std::min(record.guidance.aim, undershoot * sum_of(strategy_.errors()))
                         : record.guidance.aim;
  // The mesh is not refined far below the regularisation error, since the next level changes the
  // regularisation, and with it the details of the solution.
  Refinement next = next_mesh_that_fits(
      *grid.forest, std::max(aim, lead_over_regularisation * record.regularisation_error));
  if (next.cuts.empty()) {
    if (is_unchanged(*grid.forest, next.forest)) {
      next.forest = with_worst_cells_split(*grid.forest, strategy_.errors());
    }
    return {grid.formulation, std::make_shared<Forest>(std::move(next.forest))};
  }
  CutFormulation cut = grid.formulation->cut(next.forest, next.cuts);
  Grid finer{std::make_shared<Formulation>(std::move(cut.formulation)), cut.forest};
  const Equation& equation = finer.formulation->model.equation;
  // A solution from a mesh that missed a layer may lead Newton's method to another root, so it is
  // then not used as the initial guess.
  finer.starts_cold = next.is_for_layers && !was_given_guess_ && may_have_several_roots(equation);
  const PrimalAdjointPair& last = result.solution.enriched;
  const auto space = std::make_shared<Space>(
      equation.make_space(finer.forest, finer.formulation->settings.enriched_degree));
  finer.guess = {
      space,
      transfer_across(*last.space, whole_cells(grid.forest->coarse()), last.u, *space, cut.parts),
      {},
      {}};
  return finer;
}

}  // namespace pudwr::detail
