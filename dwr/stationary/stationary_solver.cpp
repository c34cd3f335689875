#include "dwr/stationary/stationary_solver.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/regularisation_error.hpp"
#include "dwr/bounds/assumptions.hpp"
#include "dwr/bounds/bounds.hpp"
#include "dwr/level/error_weighting.hpp"
#include "dwr/stationary/compatibility.hpp"
#include "dwr/stationary/indicators.hpp"
#include "pudwr/timing.hpp"
#include "solver/safeguards/regularisation.hpp"

namespace pudwr::detail {
namespace {

/// If a nonlinear problem has no solution on the first mesh, that mesh is split up to
/// `most_restarts` times, while it has at most `restarted_nodes` nodes.
constexpr int most_restarts = 3;
constexpr Index restarted_nodes = 4400;
/// If the first mesh has been split after a failure and has this many enriched DoFs or more,
/// Newton's method runs without continuation, so that another failure is quick.
constexpr Index persisted_unknowns = 1000;

const PrimalAdjointPair* newton_start(const StationaryGrid& grid, const LevelResult* previous) {
  if (grid.starts_cold) return nullptr;
  return grid.guess ? &*grid.guess : previous != nullptr ? &previous->solution.enriched : nullptr;
}

StationaryGrid split_everywhere(StationaryGrid grid) {
  if (grid.macro_cells) grid.macro_cells = grid.forest;
  grid.forest = std::make_shared<Forest>(grid.forest->refined_everywhere());
  grid.guess.reset();
  return grid;
}

LevelSolution solve_both_spaces(StationaryLevel& level, Assessment& assessment,
                                const LevelResult* previous, bool persists) {
  const Options& options = level.options();
  Integrator& integrator = level.problem.integrator();
  auto enriched = std::make_unique<EquationSolver>(
      level.equation, integrator, level.formulation().settings.enriched_degree, options.solver);
  auto base =
      std::make_unique<EquationSolver>(level.equation, integrator, options.degree, options.solver);
  enriched->system.persists = base->system.persists = persists;
  const LevelOptions level_options = assessment.level_options(enriched->system);
  return solve_level(level.problem, std::move(base), std::move(enriched), level_options,
                     newton_start(level.grid, previous),
                     previous != nullptr ? &previous->solution : nullptr);
}

/// Throws a clearer error than `failure` if the body is supported only by contact constraints. Such
/// a body has no equilibrium on any mesh if its load pulls it away.
void refuse_free_body(const Formulation& formulation, const std::shared_ptr<const Forest>& forest,
                      const ComputationError& failure) {
  if (!is_held_by_constraints_only(formulation, forest)) return;
  throw ComputationError(
      std::string("only the constraints hold the body, and they leave it free to move: its load "
                  "may pull it away from them, or it may slide along them. Add Dirichlet data.\n") +
      failure.what());
}

/// Refines the mesh uniformly until it has at least twice as many free DoFs as the index of the
/// wanted eigenvalue. A later level may need this too, since a cut of the coarse mesh undoes some
/// refinement.
StationaryGrid with_room_for_modes(StationaryGrid grid) {
  const Equation& equation = grid.formulation->model.equation;
  const int degree = grid.formulation->options().degree;
  const std::optional<PrimalAdjointPair> guess = grid.guess;
  while (equation.eigenproblem &&
         equation.make_space(grid.forest, degree).free_count() / 2 < equation.eigenproblem->index) {
    grid = split_everywhere(grid);
  }
  grid.guess = guess;
  return grid;
}

}  // namespace

void note_cells_and_size(const StationaryLevel& level, LevelRecord& record) {
  const Forest& forest = *level.grid.forest;
  const Vector& indicators = level.solution.estimate.indicators;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    record.unsplittable += forest.can_split(cell) ? 0 : indicators[cell];
  }
  record.is_worst_unsplittable = !forest.can_split(
      static_cast<Index>(std::ranges::max_element(indicators) - indicators.begin()));
  const double degree = level.formulation().settings.enriched_degree;
  record.reference_size =
      static_cast<double>(record.enriched_dofs) * std::pow((degree + 1) / degree, 2);
}

StationaryGrid first_stationary_grid(const Formulation& formulation) {
  const Options& options = formulation.options();
  const Model& model = formulation.model;
  const Goals goals = stated_goals(model.goals, model.equation, *model.mesh);
  if (options.combined_error) require_weighting_function(model.goals, *options.combined_error);
  StationaryGrid grid{
      std::make_shared<Formulation>(options.digits ? formulation.with_fitted_data() : formulation),
      std::make_shared<Forest>(model.mesh)};
  if (options.guaranteed) {
    require_provable(model, goals);
    grid.forest =
        std::make_shared<Forest>(with_integrable_data(*grid.forest, model.equation, goals));
  }
  if (const auto& problem = model.equation.eigenproblem;
      problem && problem->index > std::max<double>(1, static_cast<double>(options.max_dofs) / 2)) {
    throw InputError("that eigenvalue needs more unknowns than max_dofs allows");
  }
  if (options.recovery == Recovery::enriched) return grid;
  grid.macro_cells = grid.forest;
  return split_everywhere(grid);
}

StationarySolver::StationarySolver(const Options& options) {
  if (options.recovery != Recovery::enriched) interpolation_.emplace();
}

const Goals& StationarySolver::goals_of(const std::shared_ptr<const Formulation>& formulation) {
  if (goals_ && formulation_ == formulation) return *goals_;
  formulation_ = formulation;
  const Model& model = formulation->model;
  Goals& goals = goals_.emplace(stated_goals(model.goals, model.equation, *model.mesh));
  if (formulation->has_fitted_data) fit_data(goals);
  return goals;
}

std::unique_ptr<StationaryLevel> StationarySolver::solve(const StationaryGrid& planned,
                                                         const LevelResult* previous,
                                                         Records earlier) {
  StationaryGrid grid = with_room_for_modes(planned);
  if (!earlier.empty() && earlier.back().guidance.fits_data && !grid.formulation->has_fitted_data) {
    grid.formulation = std::make_shared<Formulation>(grid.formulation->with_fitted_data());
  }
  const std::shared_ptr<const Formulation> given = grid.formulation;
  const Formulation& formulation = *given;
  const Equation& equation = formulation.model.equation;
  path_.advance(formulation, grid.forest, earlier);
  // Cutting the coarse mesh may undo earlier splits. Cells are split again where the guaranteed
  // bounds need that to integrate the data.
  if (formulation.options().guaranteed && formulation.options().digits) {
    grid.forest = std::make_shared<Forest>(
        with_integrable_data(*grid.forest, equation, goals_of(grid.formulation)));
  }
  const StationaryGrid unsplit = grid;
  for (int restarts = 0;; ++restarts) {
    if (grid.formulation->regularisation != path_.now()) {
      grid.formulation = std::make_shared<Formulation>(formulation.regularised(path_.now()));
    }
    try {
      return solve_on(grid, previous, earlier, restarts > 0);
    } catch (const NoSolution& failure) {
      if (restarts == 0 && earlier.empty()) refuse_free_body(formulation, grid.forest, failure);
      const double nodes =
          grid.forest->cell_count() * std::pow(formulation.settings.enriched_degree, 2);
      if (earlier.empty() && restarts < most_restarts && nodes <= restarted_nodes) {
        grid = split_everywhere(grid);
      } else if (!regularise_further(grid, previous)) {
        throw;
      } else if (path_.now().ranges.empty()) {
        grid.forest = unsplit.forest;
        grid.macro_cells = unsplit.macro_cells;
      }
    } catch (const ComputationError& failure) {
      // Where its argument vanishes, a norm's slope is so large that the Jacobian seems singular.
      // So norms are regularised before the solve is given up.
      const bool may_round_norms =
          path_.now().radicands.empty() && !radicands_in(equation.residual).empty();
      if (has_spurious_pressure_mode(equation, *grid.forest)) {
        grid = split_everywhere(grid);
      } else if (!may_round_norms || !regularise_further(grid, previous)) {
        if (earlier.empty()) refuse_free_body(formulation, grid.forest, failure);
        throw;
      }
    }
  }
}

bool StationarySolver::regularise_further(const StationaryGrid& grid, const LevelResult* previous) {
  const Formulation& formulation = *grid.formulation;
  if (grid.guess || previous != nullptr) {
    const PrimalAdjointPair& last = grid.guess ? *grid.guess : previous->solution.enriched;
    return path_.retreat(formulation, {Role::unknown, last.space.get(), last.u},
                         previous != nullptr);
  }
  Integrator integrator(grid.forest, grid.formulation->quadrature());
  EquationSolver solver(formulation.model.equation, integrator, 2, Solver::automatic);
  const Vector start = cold_start(solver.system);
  return path_.retreat(formulation, {Role::unknown, solver.space.get(), start}, false);
}

std::unique_ptr<StationaryLevel> StationarySolver::solve_on(const StationaryGrid& grid,
                                                            const LevelResult* previous,
                                                            Records earlier, bool is_restart) {
  // In the timing report, this phase gets all the time that no nested phase accounts for.
  const Phase phase("numbering and sparsity");
  const Formulation& formulation = *grid.formulation;
  auto solved = std::make_unique<StationaryLevel>(grid, goals_of(grid.formulation));
  StationaryLevel& level = *solved;
  level.index_watch->was_open = is_index_open_;
  const bool persists =
      !path_.retreats_cheaply() &&
      (!is_restart ||
       level.equation.make_space(grid.forest, formulation.settings.enriched_degree).size() <
           persisted_unknowns);
  Assessment assessment(level.problem, level.options(), earlier);
  level.is_interpolated =
      interpolation_ &&
      interpolation_->solve(level, assessment, newton_start(grid, previous), persists);
  if (!level.is_interpolated) {
    level.solution = solve_both_spaces(level, assessment, previous, persists);
    if (interpolation_) interpolation_->note_enriched_solution(level);
  }
  require_compatible_data(level.problem, level.solution.base, level.solution.enriched);

  level.record = assessment.make_record(level.solution);
  if (level.options().guaranteed) {
    level.bound_shares = add_guaranteed_bounds(level.problem, level.solution, level.record.goals);
  }
  steer(formulation, level.problem, level.solution);
  note_cells_and_size(level, level.record);
  const PrimalAdjointPair& enriched = level.solution.enriched;
  const Argument u2{Role::unknown, enriched.space.get(), enriched.u};
  if (path_.now().is_on()) {
    level.record.regularisation_error = RegularisationError(formulation, level.problem, enriched)
                                            .of(level.solution.goal.factors(), enriched.z);
    note_violations(formulation, level.problem, enriched, 0, level.record.violations);
  }
  path_.note(formulation, u2, level.record);
  return solved;
}

void StationarySolver::complete(StationaryLevel& level) {
  if (interpolation_ && level.is_interpolated) interpolation_->solve_enriched_space(level);
}

LevelResult StationarySolver::finish(StationaryLevel& level) {
  is_index_open_ = level.index_watch->is_open();
  return {level.grid.formulation, std::move(level.solution)};
}

}  // namespace pudwr::detail
