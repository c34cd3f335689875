#include "pudwr/computation.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/driver/fields.hpp"
#include "dwr/hp/alignment.hpp"
#include "dwr/hp/hp_discretisation.hpp"
#include "dwr/steady/indicators.hpp"
#include "dwr/steady/patch_discretisation.hpp"
#include "dwr/time/evolution.hpp"
#include "dwr/trust/peaks.hpp"
#include "fem/data/thinning.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/restriction.hpp"
#include "fem/statement/model.hpp"
#include "fem/statement/time.hpp"
#include "mesh/support/deadline.hpp"
#include "mesh/support/parallel.hpp"
#include "pudwr/error.hpp"
#include "pudwr/limits.hpp"
#include "pudwr/solve.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"

namespace pudwr {

using namespace detail;

namespace {

/// Rough data are integrated to so many digits; when digits are asked for, to this many more.
constexpr double digits_of_data = 8;
constexpr double spare_digits = 3;
/// A thinned table may be off by this share of the error that the digits allow.
constexpr double share_for_tables = 0.01;
/// Seconds beyond max_seconds, in which a small last level still gets its check.
constexpr double grace_for_check = 0.4;
/// Where a check has met a limit, one of this share of its work is tried next. A run with its check
/// takes so many times as long as without.
constexpr double retreat_of_check = 0.7;
constexpr double cost_of_checked_run = 3;

Statement statement_for(const Problem& problem, const Options& options) {
  Statement statement = problem.model();
  for (Goal& goal : statement.goals) goal.weight = options.digits ? 1 : goal.weight;
  for (const StatedField& stated : statement.fields) {
    if (stated.layout.one_degree_lower && options.degree < 2 && !options.digits) {
      throw InputError(quote(stated.layout.name) +
                       " is one degree lower, so the degree must be at least 2");
    }
  }
  return statement;
}

Job job_for(const Problem& problem, const Options& options) {
  const Stopwatch watch;
  Statement statement = statement_for(problem, options);
  const auto digits = Settings(options).options.digits;
  const double deviation = digits && !options.guaranteed
                               ? thin_tables(statement, share_for_tables * std::pow(10., -*digits))
                               : 0;
  if (digits) statement.mesh = aligned_mesh(statement);
  const Model model = completed(statement);
  // A mesh whose triangles were paired is still finer than needed.
  const auto cells =
      static_cast<Index>(std::max(model.mesh->cells.size(), problem.model().mesh->cells.size())
                         << 2 * model.mesh->initial_refinements);
  return {
      statement,
      model,
      Settings(options.digits ? starting_options(options, model.equation, cells) : options),
      DataFitter(options.digits ? std::min(15., *options.digits + spare_digits) : digits_of_data),
      watch,
      deviation};
}

std::unique_ptr<CheckedDiscretisation> discretisation_for(Job& job) {
  const Options& options = job.settings.options;
  if (job.model.interval) {
    if (options.guaranteed) throw InputError("guaranteed bounds need a problem without time");
    if (options.recovery != Recovery::enriched || steers_otherwise(options) ||
        options.combined_error || options.enriched_balance > 0) {
      throw InputError(
          "recovery, indicator, remainder, combined_error and enriched_balance are for problems "
          "without time");
    }
    return std::make_unique<Evolution>(job);
  }
  if (options.digits) return std::make_unique<HpDiscretisation>(job);
  if (options.recovery != Recovery::enriched) return std::make_unique<PatchDiscretisation>(job);
  return std::make_unique<SteadyDiscretisation>(job);
}

struct Parts {
  Parts(const Problem& problem, const Options& options)
      : job(job_for(problem, options)),
        discretisation(discretisation_for(job)),
        target(
            (options.digits ? make_digits_target : make_tolerance_target)(job.settings.options)) {}

  Job job;
  std::unique_ptr<CheckedDiscretisation> discretisation;
  std::unique_ptr<Target<LevelRecord>> target;
};

}  // namespace

/// The loop, with what a user's program sees of it.
struct Computation::State : Parts, AdaptiveLoop<LevelRecord> {
  State(const Problem& problem, const Options& options)
      : Parts(problem, options),
        AdaptiveLoop(*discretisation, *target),
        stated(problem),
        given(options) {}

  bool mesh_is_solved() const {
    return discretisation->solution &&
           discretisation->solution->base.space->shared_forest() == discretisation->forest;
  }
  void require_solved_mesh() const {
    if (!mesh_is_solved()) throw InputError("call solve_and_estimate before each refine");
  }
  const Frame& frame(std::size_t number) const {
    if (number >= discretisation->frames.size()) throw InputError("there is no such frame");
    return discretisation->frames[number];
  }
  void refine() { discretisation->refine(levels_.back()); }

  bool add_level() override {
    if (mesh_is_solved()) return levels.back().ending != Ending::none;
    const ThreadCount threads(given.threads);
    const Deadline limit(levels.empty() ? Deadline::never : deadline);
    levels_.resize(levels.size());  // without one that has failed
    try {
      const bool is_last = AdaptiveLoop::add_level();
      levels_.back().seconds = job.watch.seconds();
      levels.push_back(static_cast<const Level&>(levels_.back()));
      statement = job.statement;
      model = job.model;
      parts = job.parts;
      return is_last;
    } catch (const ComputationError& error) {
      throw ComputationError("level " + std::to_string(levels.size() + 1) + ": " + error.what());
    }
  }

  /// A level that meets a limit is dropped, and the one before ends the run. Returns the limit if
  /// that level has not had its check.
  Ending run_until(Deadline::Clock::time_point end,
                   const std::function<void(const Level&)>& observe) {
    deadline = end;
    Ending limit = Ending::none;
    try {
      run(observe);
      const auto& findings = levels_.back().findings;
      if (findings && findings->met_limit && findings->unseen.empty()) {
        levels.back().checked = false;
        limit = levels.back().ending;
      }
    } catch (const OutOfTime&) {
      limit = Ending::max_seconds;
    } catch (const std::bad_alloc&) {
      if (levels.empty()) throw;
      limit = Ending::max_memory;
    }
    deadline = Deadline::never;
    if (limit != Ending::none) discretisation->abandon();
    return limit;
  }

  /// The finest level after the latest check that can still be checked within the limits. Its
  /// matrices are gone, so the run is repeated up to there.
  std::optional<Level> check_earlier_level() const {
    const auto work_of = [](const Level& level) {
      return static_cast<double>(level.dofs * std::max<std::int64_t>(1, level.steps));
    };
    const double seconds_left =
        std::max(0., given.max_seconds.value_or(HUGE_VAL) - job.watch.seconds());
    const auto end = Deadline::after(seconds_left + grace_for_check);
    double too_much = HUGE_VAL;
    for (auto level = levels.rbegin(); level != levels.rend() && !level->checked; ++level) {
      if (level->ending != Ending::none) too_much = work_of(*level);  // its check has failed
      if (work_of(*level) > retreat_of_check * too_much ||
          cost_of_checked_run * level->seconds > seconds_left + grace_for_check) {
        continue;
      }
      too_much = work_of(*level);
      Options shorter = given;
      shorter.max_levels = level->level;
      shorter.max_seconds.reset();
      try {
        State again(stated, shorter);
        again.discretisation->guess = first_guess;
        again.run_until(end, [](const Level&) {});
        if (again.levels.back().checked) return again.levels.back();
      } catch (const std::bad_alloc&) {
        continue;
      }
    }
    return std::nullopt;
  }

  void run_within_limits(const std::function<void(const Level&)>& observe) {
    const double seconds = given.max_seconds.value_or(HUGE_VAL) - job.watch.seconds();
    const Ending limit = run_until(Deadline::after(seconds + grace_for_check), observe);
    if (limit == Ending::none) return;
    const std::optional<Level> earlier =
        given.digits || given.tolerance > 0 ? check_earlier_level() : std::nullopt;
    levels.back() = earlier ? last_level_at_limit(std::array{*earlier, levels.back()}, limit)
                            : last_level_at_limit(levels, limit);
  }

  Problem stated;
  Options given;
  decltype(CheckedDiscretisation::guess) first_guess;
  Deadline::Clock::time_point deadline = Deadline::never;
  // Of the last finished level: the job's mesh may have been cut since.
  Statement statement = job.statement;
  Model model = job.model;
  std::vector<CellPart> parts = job.parts;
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
  const CoarseMesh& theirs = *other.state_->job.first_mesh;
  const bool corresponds =
      s.job.model.equation.component_names == other.state_->job.model.equation.component_names &&
      std::ranges::equal(s.job.model.mesh->cells, theirs.cells, {}, &CoarseCell::nodes,
                         &CoarseCell::nodes) &&
      s.job.model.mesh->initial_refinements <= theirs.initial_refinements;
  if (!corresponds || !s.levels.empty() || has_time()) return false;
  const auto space = std::make_shared<Space>(
      s.job.model.equation.make_space(s.discretisation->forest, s.job.settings.enriched_degree));
  s.discretisation->guess = Approximation{
      space,
      &from.space->forest().coarse() == &theirs
          ? coarsen(*from.space, from.u, *space)
          : transfer_across(*from.space, other.state_->parts, from.u, *space, s.parts),
      {},
      {}};
  s.first_guess = s.discretisation->guess;
  return true;
}

Level Computation::solve_and_estimate() {
  state_->add_level();
  return levels().back();
}

void Computation::refine(std::span<const std::size_t> marked) {
  state_->require_solved_mesh();
  if (!marked.empty() && std::ranges::max(marked) >= indicators().size()) {
    throw InputError("a marked cell does not exist");
  }
  state_->discretisation->split(marked);
}

void Computation::refine() {
  if (!options().digits && !has_time()) {
    throw InputError("without Options::digits, refine needs the marked cells");
  }
  state_->require_solved_mesh();
  state_->refine();
}

void Computation::run(const std::function<void(const Level&)>& observe) {
  state_->run_within_limits(observe);
}

Result solve(Computation& computation, const LevelObserver& observe) {
  computation.run([&](const Level& level) {
    if (observe) observe(level, computation);
  });
  return {computation.levels().back().ending == Ending::accurate, computation.levels()};
}

Result solve(const Problem& problem, const Options& options, const LevelObserver& observe) {
  Computation computation(problem, options);
  return solve(computation, observe);
}

const Options& Computation::options() const { return state_->given; }

Mesh Computation::mesh() const { return state_->statement.public_mesh(); }

const Statement& Computation::statement() const { return state_->statement; }

const std::vector<Level>& Computation::levels() const { return state_->levels; }

const LevelSolution& Computation::solution() const {
  if (!state_->discretisation->solution) {
    throw InputError("no level is finished yet: call solve_and_estimate first");
  }
  return *state_->discretisation->solution;
}

std::span<const double> Computation::indicators() const { return solution().estimate.indicators; }

std::vector<Cell> Computation::cells() const {
  const Forest& forest = solution().base.space->forest();
  std::vector<Cell> cells;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Leaf& leaf = forest.leaf(cell);
    const auto [centre, d_xi, d_eta] = forest.map(leaf, {0.5, 0.5});
    cells.push_back({centre, std::max(length(d_xi + d_eta), length(d_xi - d_eta)), leaf.depth,
                     state_->job.settings.options.degree + forest.max_extra_degree(cell)});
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
  const ThreadCount threads(state_->job.settings.options.threads);
  DiscreteProblem problem(model.equation,
                          stated_goals({{"to evaluate", formula}}, model.equation, *model.mesh),
                          enriched.space->shared_forest(), state_->job.quadrature());
  follow_peaks(problem, enriched, false);
  return problem.goals().values(problem.functionals(*enriched.space, enriched.u)).front();
}

void Computation::write_vtu(const std::filesystem::path& file) const {
  const ThreadCount threads(state_->job.settings.options.threads);
  write_fields(file, state_->model.equation,
               outputs_at(state_->statement, has_time() ? history().back().time : 0), solution(),
               state_->job.settings.options.degree);
}

bool Computation::has_time() const { return state_->model.interval.has_value(); }

const std::vector<Moment>& Computation::history() const { return state_->discretisation->history; }

std::vector<double> Computation::frame_times() const {
  std::vector<double> times;
  for (const Frame& kept : state_->discretisation->frames) times.push_back(kept.time);
  return times;
}

LevelSolution Computation::frame(std::size_t number) const {
  const Frame& kept = state_->frame(number);
  LevelSolution then = solution();
  if (const auto& forest = kept.space->shared_forest();
      forest != then.base.space->shared_forest()) {
    then.base.space = std::make_shared<Space>(
        kept.job->model.equation.make_space(forest, state_->job.settings.options.degree));
    then.estimate.indicators.assign(forest->cell_count(), 0);
  }
  then.enriched = {kept.space, kept.u, {}, {}};
  then.base.u = transfer(*kept.space, kept.u, *then.base.space);
  return then;
}

Mesh Computation::frame_mesh(std::size_t number) const {
  return state_->frame(number).job->statement.public_mesh();
}

const std::vector<CellPart>& Computation::parts(std::optional<std::size_t> frame) const {
  return frame ? state_->frame(*frame).job->parts : state_->parts;
}

void Computation::write_frame(std::size_t number, const std::filesystem::path& file) const {
  const LevelSolution then = frame(number);
  const ThreadCount threads(state_->job.settings.options.threads);
  write_fields(file, state_->frame(number).job->model.equation,
               outputs_at(state_->statement, frame_times()[number]), then,
               state_->job.settings.options.degree, true);
}

}  // namespace pudwr
