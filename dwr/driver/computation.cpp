#include "pudwr/computation.hpp"

#include <algorithm>

#include "dwr/driver/fields.hpp"
#include "dwr/hp/alignment.hpp"
#include "dwr/hp/strategy.hpp"
#include "dwr/time/evolution.hpp"
#include "dwr/trust/compatibility.hpp"
#include "dwr/trust/peaks.hpp"
#include "fem/data/fitter.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/restriction.hpp"
#include "fem/statement/model.hpp"
#include "fem/statement/time.hpp"
#include "mesh/support/parallel.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr {

using namespace detail;

namespace {

/// If a nonlinear problem has no solution on the first mesh, that is split up to so many times,
/// while it has fewer than so many cells.
constexpr int most_restarts = 3;
constexpr Index restarted_cells = 1100;

/// Rough data are integrated to so many digits; when digits are asked for, to this many more.
constexpr double digits_of_data = 8;
constexpr double spare_digits = 3;

Statement statement_for(const Problem& problem, const Options& options) {
  Statement statement = problem.model();
  if (Settings(options).options.digits) statement.mesh = aligned_mesh(statement);
  for (Goal& goal : statement.goals) goal.weight = options.digits ? 1 : goal.weight;
  for (const StatedField& stated : statement.fields) {
    if (stated.layout.one_degree_lower && options.degree < 2 && !options.digits) {
      throw InputError(quote(stated.layout.name) +
                       " is one degree lower, so the degree must be at least 2");
    }
  }
  return statement;
}

}  // namespace

struct Computation::State {
  State(const Problem& problem, const Options& options)
      : given(options),
        statement(statement_for(problem, options)),
        model(completed(statement)),
        goals(model.interval ? std::vector<Goal>() : model.goals, model.equation, *model.mesh),
        forest(std::make_shared<Forest>(model.mesh)),
        settings(options.digits ? starting_options(options, model.equation, forest->cell_count())
                                : options),
        fitter(options.digits ? std::min(15., *options.digits + spare_digits) : digits_of_data),
        referee(options.digits ? std::make_unique<Strategy>(settings.options.degree)
                               : make_tolerance_referee()) {
    if (model.interval) evolution = std::make_unique<Evolution>(statement, model, settings, fitter);
  }

  bool mesh_is_solved() const {
    return solution && solution->coarse.space->shared_forest() == forest;
  }

  void use_fitted_data() {
    has_fitted_data = true;
    model.equation.residual = with_fitted_loads(model.equation.residual);
    goals = Goals(model.goals, model.equation, *model.mesh);
    goals.fit_data();
  }

  LevelSolution solve_mesh() {
    if (evolution) {
      return evolution->solve_level(forest, static_cast<int>(levels.size()) + 1, watch);
    }
    if (referee->wants_fitted_data() && !has_fitted_data) use_fitted_data();
    Discretisation discretisation(model.equation, goals, forest,
                                  gauss_quadrature(settings.gauss_points, &fitter));
    Assessment assessment(discretisation, settings, levels, scales);
    const Approximation* start = solution ? &solution->enriched : guess ? &*guess : nullptr;
    LevelSolution now =
        solve_level(discretisation, settings, start, solution.get(), assessment.advice());
    require_compatible_data(discretisation, now.coarse, now.enriched);
    now.record = assessment.make_record(now);
    referee->conclude({discretisation, settings, fitter, assessment, levels, watch, now});

    return now;
  }

  LevelSolution solve_first_mesh(int restarts) {
    try {
      return solve_mesh();
    } catch (const NoSolution&) {
      if (restarts == most_restarts || forest->cell_count() > restarted_cells) throw;
    }
    forest = std::make_shared<Forest>(forest->refined_everywhere());
    guess.reset();
    return solve_first_mesh(restarts + 1);
  }

  Stopwatch watch;
  Options given;
  Statement statement;
  Model model;
  Goals goals;
  std::shared_ptr<const Forest> forest;
  Settings settings;
  DataFitter fitter;
  bool has_fitted_data = false;
  std::unique_ptr<Referee> referee;
  std::unique_ptr<Evolution> evolution;  // with time, it does the referee's work too
  std::vector<GoalScale> scales;
  std::optional<Approximation> guess;
  std::unique_ptr<const LevelSolution> solution;
  std::vector<Level> levels;
};

Computation::Computation(const Problem& problem, const Options& options)
    : state_(std::make_unique<State>(problem, options)) {}
Computation::~Computation() = default;
Computation::Computation(Computation&&) noexcept = default;
Computation& Computation::operator=(Computation&&) noexcept = default;

bool Computation::start_from(const Computation& other) {
  State& s = *state_;
  const Approximation& from = other.solution().enriched;
  const CoarseMesh& theirs = from.space->forest().coarse();
  const bool corresponds =
      s.model.equation.component_names == other.state_->model.equation.component_names &&
      std::ranges::equal(s.model.mesh->cells, theirs.cells, {}, &CoarseCell::nodes,
                         &CoarseCell::nodes) &&
      s.model.mesh->initial_refinements <= theirs.initial_refinements;
  if (!corresponds || !s.levels.empty() || has_time()) return false;
  const auto space =
      std::make_shared<Space>(s.model.equation.make_space(s.forest, s.settings.enriched_degree));
  s.guess = Approximation{space, coarsen(*from.space, from.u, *space), {}, {}};
  return true;
}

Level Computation::solve_and_estimate() {
  State& s = *state_;
  if (s.mesh_is_solved()) return s.levels.back();
  const ThreadCount threads(s.settings.options.threads);
  try {
    auto next =
        std::make_unique<LevelSolution>(s.levels.empty() ? s.solve_first_mesh(0) : s.solve_mesh());
    next->record.seconds = s.watch.seconds();
    next->estimate = {};
    s.levels.push_back(next->record);
    s.solution = std::move(next);
  } catch (const ComputationError& error) {
    throw ComputationError("level " + std::to_string(s.levels.size() + 1) + ": " + error.what());
  }
  return s.levels.back();
}

void Computation::refine(std::span<const std::size_t> marked) {
  if (!state_->mesh_is_solved()) throw InputError("call solve_and_estimate before each refine");
  if (!marked.empty() && std::ranges::max(marked) >= indicators().size()) {
    throw InputError("a marked cell does not exist");
  }
  const Phase phase("refinement");
  state_->forest = std::make_shared<Forest>(
      state_->forest->refined(std::vector<Index>(marked.begin(), marked.end())));
}

void Computation::refine() {
  auto* const strategy = dynamic_cast<Strategy*>(state_->referee.get());
  if (strategy == nullptr && !has_time()) {
    throw InputError("without Options::digits, refine needs the marked cells");
  }
  if (!state_->mesh_is_solved()) throw InputError("call solve_and_estimate before each refine");
  const Phase phase("refinement");
  state_->forest = std::make_shared<Forest>(has_time() ? state_->evolution->refine(*state_->forest)
                                                       : strategy->next_forest(*state_->forest));
}

const Options& Computation::options() const { return state_->given; }

Mesh Computation::mesh() const { return Mesh(state_->statement.mesh); }

const Statement& Computation::statement() const { return state_->statement; }

const std::vector<Level>& Computation::levels() const { return state_->levels; }

const LevelSolution& Computation::solution() const {
  if (!state_->solution) {
    throw InputError("no level is finished yet: call solve_and_estimate first");
  }
  return *state_->solution;
}

std::span<const double> Computation::indicators() const { return solution().indicators; }

std::vector<Cell> Computation::cells() const {
  const Forest& forest = solution().coarse.space->forest();
  std::vector<Cell> cells;
  for (const Leaf& leaf : forest.leaves()) {
    const auto [centre, d_xi, d_eta] = forest.map(leaf, {0.5, 0.5});
    cells.push_back({centre, std::max(length(d_xi + d_eta), length(d_xi - d_eta)), leaf.depth,
                     state_->settings.options.degree + leaf.extra_degree});
  }
  return cells;
}

double Computation::evaluate(const Expression& quantity) const {
  const Model& model = state_->model;
  const Approximation& enriched = solution().enriched;
  const Statement& statement = state_->statement;
  const Scalar formula =
      goal_formula(statement, statement.adopt(scalar_of(quantity, "a quantity to evaluate")));
  require_instant(formula, has_time());
  const ThreadCount threads(state_->settings.options.threads);
  Discretisation discretisation(model.equation,
                                {{{"to evaluate", formula}}, model.equation, *model.mesh},
                                enriched.space->shared_forest(),
                                gauss_quadrature(state_->settings.gauss_points, &state_->fitter));
  follow_peaks(discretisation, enriched, false);
  return discretisation.goals()
      .values(discretisation.functionals(*enriched.space, enriched.u))
      .front();
}

void Computation::write_vtu(const std::filesystem::path& file) const {
  const ThreadCount threads(state_->settings.options.threads);
  write_fields(file, state_->model.equation,
               outputs_at(state_->statement, has_time() ? history().back().time : 0), solution());
}

bool Computation::has_time() const { return state_->evolution != nullptr; }

const std::vector<Moment>& Computation::history() const {
  static const std::vector<Moment> none;
  return has_time() ? state_->evolution->history() : none;
}

std::vector<double> Computation::frame_times() const {
  std::vector<double> times;
  for (std::size_t i = 0; has_time() && i < state_->evolution->frames().size(); ++i) {
    times.push_back(state_->evolution->frames()[i].time);
  }
  return times;
}

LevelSolution Computation::frame(std::size_t number) const {
  if (number >= frame_times().size()) throw InputError("there is no such frame");
  LevelSolution then = solution();
  then.enriched.u = state_->evolution->frames()[number].u;
  then.coarse.u = transfer(*then.enriched.space, then.enriched.u, *then.coarse.space);
  return then;
}

void Computation::write_frame(std::size_t number, const std::filesystem::path& file) const {
  const LevelSolution then = frame(number);
  const ThreadCount threads(state_->settings.options.threads);
  write_fields(file, state_->model.equation, outputs_at(state_->statement, frame_times()[number]),
               then, true);
}

}  // namespace pudwr
