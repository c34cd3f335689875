#include "dwr/time/marching_solver.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/level/goal_comparison.hpp"
#include "fem/form/structure.hpp"
#include "fem/statement/time.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {
namespace {

/// At most this many solutions are kept for pictures, spread evenly over the interval.
constexpr int most_frames = 100;
/// The time stepping of a level is repeated at most this often to resolve a growing mode, or to
/// follow an event (a maximum in time or a threshold crossing) that has moved.
constexpr int most_rounds_for_growth = 12;
constexpr int most_rounds_for_events = 3;

/// Each goal's scale: how large it would be without cancellation. The derivatives are taken at the
/// final solution, and each field's magnitude is its maximum over time.
std::vector<GoalScale> scales_of_goals(TransientLevel& level) {
  const InstantProblem& problem = level.problem;
  const SlabSpace& space = level.enriched.space();
  const Copies& doubled = space.with_rates();
  PrimalAdjointPair at{doubled.space(), doubled.pack({level.enriched.last()}), {}, {}};
  TimedProblem& timed = *level.windows.problem_on(level.windows.list().size() - 1);
  timed.set_clock(level.grid.steps.back(), {1, 0, {}, {}, 0});
  at.functionals = timed.functionals(*at.space, at.u);
  const Vector& sums = level.enriched.sums();
  Vector weights(sums.size());
  for (const Step& step : level.grid.steps) {
    add_scaled(weights, 1, problem.weights_inside(step, 1));
    add_scaled(weights, 1, problem.weights_at_end(step));
  }
  const Vector terms = timed.goals().values(at.functionals);
  const Vector curvatures = curvatures_along_solution([&](double share) {
    Vector u = at.u;
    add_scaled(u, share, at.u);
    Vector moved = timed.goals().values(timed.functionals(*at.space, u));
    for (std::size_t j = 0; j < moved.size(); ++j) {
      moved[j] = sums[j] + weights[j] * (moved[j] - terms[j]);
    }
    return problem.values(moved);
  });
  for (std::size_t j = 0; j < weights.size(); ++j) {
    const Vector derivative = doubled.unpack(timed.goal_derivative(timed.goals().only(j), at))[0];
    weights[j] *= sensitivity_to_fields(*space.in_space(), derivative, level.enriched.sizes());
  }
  const Vector values = problem.values(sums);
  std::vector<GoalScale> scales;
  for (std::size_t i = 0; i < values.size(); ++i) {
    Vector only(values.size());
    only[i] = 1;
    Vector slopes = problem.slopes(only, sums);
    for (double& slope : slopes) slope = std::abs(slope);
    scales.push_back({std::abs(values[i]) + dot_product(slopes, weights), curvatures[i]});
  }
  return scales;
}

/// Newton's tolerance for the next level. To save work, it is as loose as possible while the
/// iteration error stays a small fraction of the wanted error, or of the smallest error that the
/// next level could reach if that is larger.
double next_newton_tolerance(const TransientLevel& level, const Options& options) {
  constexpr double share_for_newton = 0.03;
  constexpr double loosest_newton = 1e-4;
  constexpr double best_gain = 1e4;
  const LevelRecord& record = level.record;
  double reach = 0;
  for (std::size_t i = 0; i < record.goals.size(); ++i) {
    reach += std::abs(record.goal.factors()[i]) * level.left_by_newton(i) / level.newton_tolerance;
  }
  const double error = std::max(record.plan.wanted, record.forecast_or_none().error / best_gain);
  const double needed = options.digits && reach > 0 ? share_for_newton * error / reach : 0;
  return std::max(options.newton_tolerance, std::min(needed, loosest_newton));
}

/// Estimates each goal's regularisation error by solving once more with the regularisation
/// parameter multiplied by `loosening_for_check`. The goal then changes by three times that error
/// if the error is proportional to the parameter, and by the error itself if it is proportional to
/// the square root.
void measure_regularisation(TransientLevel& level) {
  constexpr double safety = 1.5;
  std::vector<TimeWindow> list = level.grid.windows;
  regularise(list, level.formulation().regularisation.times(loosening_for_check));
  Windows windows(level.problem, list, level.grid.steps);
  March loosened(windows, level.degrees, level.degrees, level.slab_tolerance());
  loosened.track_events();
  loosened.watch_constraints();
  march_through(level.grid.steps, std::array{&loosened}, false);
  level.loosened_violations = loosened.violations();
  loosened.correct(loosened.corrections());
  Vector& errors = level.regularisation_errors = level.problem.values(loosened.sums());
  add_scaled(errors, -1, level.problem.values(level.enriched.sums()));
  for (double& error : errors) error = safety * std::abs(error);
}

}  // namespace

int time_degree_for(const Options& options) {
  return options.time_degree.value_or(options.digits ? 2 + *options.digits / 4 : options.degree);
}

TransientGrid first_transient_grid(const Formulation& formulation) {
  const Options& options = formulation.options();
  if (options.guaranteed) throw InputError("guaranteed bounds need a problem without time");
  if (options.recovery != Recovery::enriched || steers_otherwise(options) ||
      options.combined_error || options.enriched_balance > 0) {
    throw InputError(
        "recovery, indicator, remainder, combined_error and enriched_balance are for problems "
        "without time");
  }
  const std::vector<Step> steps = first_steps(formulation.statement);
  return {{{steps[0].start, std::make_shared<Forest>(formulation.model.mesh),
            std::make_shared<WindowProblem>(formulation)}},
          steps};
}

MarchingSolver::MarchingSolver(const Formulation& formulation)
    : settings_(formulation.settings),
      problem_(formulation.model, formulation.parts),
      newton_tolerance_(settings_.options.newton_tolerance) {}

void MarchingSolver::march(TransientLevel& level) {
  std::vector<Frame>& kept = level.frames;
  std::vector<Step>& steps = level.grid.steps;
  const double gap = (steps.back().at(1) - steps[0].start) / most_frames;
  const auto frame_at = [&](double time, const Step& step) {
    const std::shared_ptr<WindowProblem>& stated =
        level.windows.list()[level.windows.index_of(step)].stated;
    return Frame{time,
                 level.enriched.last(),
                 level.enriched.space().in_space(),
                 {stated, &stated->formulation}};
  };
  kept.push_back(frame_at(steps[0].start, steps[0]));
  level.enriched.watch_fronts(level.spreads);
  level.enriched.track_events();
  level.enriched.watch_constraints();
  level.enriched.keeps_for_replay = level.enriched.iterates();
  const auto note_step = [&](const Step& step) {
    level.history.push_back({step.at(1), step.length, problem_.shown(level.enriched.terms_now()),
                             level.base.space().in_space()->node_count()});
    if (kept.size() > 1 && kept.back().time < kept.rbegin()[1].time + gap) kept.pop_back();
    kept.push_back(frame_at(step.at(1), step));
  };
  try {
    steps = march_through(steps, std::array{&level.base, &level.enriched}, true, note_step);
  } catch (const ComputationError& error) {
    // A nonlinear reaction may have blown up only because the mesh is too coarse, so the refiner
    // may try another grid.
    if (level.spreads.empty()) throw;
    throw NoSolution(error.what());
  }
  event_times_.events = level.enriched.events();
  const Vector corrections = level.enriched.corrections();
  for (March* one : {&level.base, &level.enriched}) one->correct(corrections);
}

std::unique_ptr<TransientLevel> MarchingSolver::march_until_settled(TransientGrid& grid) {
  const int time_degree = time_degree_for(settings_.options);
  if (event_times_.are_placed) event_times_.place(grid.steps);
  event_times_.forget_competitors();
  const Formulation& formulation = grid.windows[0].stated->formulation;
  const double tolerance = formulation.statement.constraints.empty()
                               ? newton_tolerance_
                               : formulation.options().newton_tolerance;
  for (int round = 1;; ++round) {
    auto level = std::make_unique<TransientLevel>(
        grid, problem_, event_times_, SlabDegrees{settings_.options.degree, time_degree},
        SlabDegrees{settings_.enriched_degree, time_degree + 1}, tolerance);
    march(*level);
    grid.steps = level->grid.steps;
    if (round < most_rounds_for_events && event_times_.have_moved(grid.steps)) {
      event_times_.place(grid.steps);
    } else if (grid.looks_for_growth && !level->find_growth().shorter_steps.empty() &&
               round < most_rounds_for_growth) {
      grid.steps = level->find_growth().shorter_steps;
    } else {
      return level;
    }
  }
}

void MarchingSolver::estimate(TransientLevel& level, Records earlier) {
  const std::vector<Step>& steps = level.grid.steps;
  event_times_.weigh_competitors(steps, level.base, level.enriched);
  level.windows.renew_event_weights();
  const auto at_end = [](const March& march) {
    return PrimalAdjointPair{march.space().in_space(), march.last(), {}, {}, march.newton_steps()};
  };
  LevelSolution& solution = level.solution = {at_end(level.base), at_end(level.enriched), {}, {}};
  const Vector values = problem_.values(level.base.sums());
  Vector differences = problem_.values(level.enriched.sums());
  const GoalComparison comparison(problem_.goals(), settings_.options, earlier,
                                  earlier.empty() ? scales_of_goals(level) : earlier.back().scales,
                                  differences,
                                  static_cast<double>(solution.enriched.space->node_count()));
  add_scaled(differences, -1, values);
  solution.goal = comparison.combine(differences, values);
  level.estimate = sweep_backwards(level.windows, steps, solution.goal.factors(), level.base,
                                   level.enriched, {level.spreads, event_times_.competitors});
  solution.base.z = level.estimate.last_adjoint;
  solution.estimate = level.estimate.whole;
  LevelRecord& record = level.record = comparison.record_of(solution, values);
  record.violations = level.enriched.violations();
  for (std::size_t i = 0; i < level.regularisation_errors.size(); ++i) {
    record.regularisation_error +=
        std::abs(record.goal.factors()[i]) * level.regularisation_errors[i];
  }
  record.dofs = std::ranges::max(level.history, {}, &Moment::dofs).dofs;
  record.steps = std::ssize(steps);
  record.eta_time = level.estimate.eta_time;
  record.eta_space = record.eta_h + record.eta_D - record.eta_time;
}

std::unique_ptr<TransientLevel> MarchingSolver::march_regularised(TransientGrid& grid) {
  for (;;) {
    regularise(grid.windows, path_.now());
    try {
      std::unique_ptr<TransientLevel> level = march_until_settled(grid);
      if (path_.now().is_on()) measure_regularisation(*level);
      return level;
    } catch (const ComputationError& failure) {
      // Retry with more regularisation only where that can help. A failure with a nonlinear
      // reaction is passed on to the refiner, which may try another mesh. A smooth equation has
      // nothing to regularise.
      if (!path_.now().is_on() && dynamic_cast<const NoSolution*>(&failure) != nullptr) throw;
      const auto& [formulation, problem] = *grid.windows[0].stated;
      const Form& residual = formulation.model.equation.residual;
      if (!path_.now().is_on() && !may_have_kinks(residual) && radicands_in(residual).empty()) {
        throw;
      }
      const Space space = problem.plain().make_space(grid.windows[0].forest, 2);
      Vector start = initial_values(problem.plain(), space);
      apply_dirichlet(frozen_at(problem.plain(), grid.steps[0].at(1)), space, start);
      if (!path_.retreat(formulation, {Role::unknown, &space, start}, false)) throw;
    }
  }
}

std::unique_ptr<TransientLevel> MarchingSolver::solve(const TransientGrid& planned,
                                                      const LevelResult* /*previous*/,
                                                      Records earlier) {
  TransientGrid grid = planned;
  std::unique_ptr<TransientLevel> level;
  path_.advance(grid.windows[0].stated->formulation, grid.windows[0].forest, earlier);
  try {
    level = march_regularised(grid);
  } catch (const ComputationError&) {
    std::shared_ptr<const Forest>& forest = grid.windows.back().forest;
    if (!has_spurious_pressure_mode(problem_.plain(), *forest)) throw;
    forest = std::make_shared<Forest>(forest->refined_everywhere());
    level = march_regularised(grid);
  }
  estimate(*level, earlier);
  const PrimalAdjointPair& at_end = level->solution.enriched;
  path_.note(level->formulation(), {Role::unknown, at_end.space.get(), at_end.u}, level->record);
  return level;
}

LevelResult MarchingSolver::finish(TransientLevel& level) {
  newton_tolerance_ = next_newton_tolerance(level, settings_.options);
  event_times_.note_awaited(level.record);
  const std::shared_ptr<WindowProblem>& at_end = level.grid.windows.back().stated;
  return {{at_end, &at_end->formulation},
          std::move(level.solution),
          std::move(level.history),
          std::move(level.frames)};
}

}  // namespace pudwr::detail
