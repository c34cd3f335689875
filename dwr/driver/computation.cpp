#include "pudwr/computation.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/thresholds.hpp"
#include "dwr/driver/composition.hpp"
#include "dwr/driver/fields.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/restriction.hpp"
#include "fem/statement/eigenvalue.hpp"
#include "fem/statement/inequalities.hpp"
#include "fem/statement/model.hpp"
#include "fem/statement/time.hpp"
#include "mesh/support/budget.hpp"
#include "mesh/support/parallel.hpp"
#include "pudwr/error.hpp"
#include "pudwr/limits.hpp"
#include "pudwr/solve.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"

namespace pudwr {

using namespace detail;

namespace {

/// A run may exceed max_seconds by this many seconds, so that a small last level still gets its
/// check.
constexpr double grace_for_check = 0.4;
/// If a check has hit a limit on time or memory, an earlier level is checked instead. That level
/// may cost at most this fraction of the one whose check failed.
constexpr double retreat_of_check = 0.7;
/// A run with a check takes about this many times as long as one without.
constexpr double cost_of_checked_run = 3;

}  // namespace

/// The adaptive loop, and the results that a user's program can read.
struct Computation::State {
  State(const Problem& problem, const Options& options)
      : stated(problem),
        given(options),
        first(formulation_of(problem, options)),
        loop(compose_loop(first)) {}

  /// The formulation of the last finished level. Anisotropic cuts may have changed its coarse mesh.
  const Formulation& formulation() const {
    return loop->result ? *loop->result->formulation : first;
  }
  const LevelResult& result() const {
    const std::optional<LevelResult>& last = loop->result;
    if (!last) throw InputError("no level is finished yet: call solve_and_estimate first");
    return *last;
  }
  void require_solved_mesh() const {
    if (!loop->is_solved) throw InputError("call solve_and_estimate before each refine");
  }
  const Frame& frame(std::size_t number) const {
    if (number >= result().frames.size()) throw InputError("there is no such frame");
    return result().frames[number];
  }

  void add_level(Budget::Clock::time_point end = Budget::never) {
    if (loop->is_solved) return;
    const ThreadCount threads(given.threads);
    const Budget limit(levels.empty() ? Budget::never : end);
    try {
      loop->add_level(watch);
    } catch (const ComputationError& error) {
      throw ComputationError("level " + std::to_string(levels.size() + 1) + ": " + error.what());
    }
    levels.push_back(static_cast<const Level&>(loop->records.back()));
  }

  /// Adds levels until the run ends. A level that hits a limit on time or memory is dropped.
  /// Returns that limit if it has left the last level unchecked, and else Ending::none.
  Ending run_until(Budget::Clock::time_point end,
                   const std::function<void(const Level&)>& observe) {
    try {
      while (true) {
        add_level(end);
        observe(levels.back());
        if (levels.back().ending != Ending::none) break;
        loop->refine();
      }
    } catch (const OutOfTime&) {
      return Ending::max_seconds;
    } catch (const std::bad_alloc&) {
      if (levels.empty()) throw;
      return Ending::max_memory;
    }
    const Findings findings = loop->records.back().findings.value_or(Findings{});
    const bool has_other_cause =
        std::ranges::count(findings.all, Finding::Kind::no_bar, &Finding::kind) > 1;
    if (findings.limit == Ending::none || has_other_cause) return Ending::none;
    levels.back().checked = false;
    return findings.limit;
  }

  /// Checks the finest unchecked level whose check fits within the limits on time and memory. That
  /// level's matrices have been freed, so the run is repeated up to it.
  std::optional<Level> check_earlier_level() const {
    const double seconds_left =
        std::max(0., given.max_seconds.value_or(HUGE_VAL) - watch.seconds());
    const auto end = Budget::after(seconds_left + grace_for_check);
    double too_much = HUGE_VAL;
    for (auto level = levels.rbegin(); level != levels.rend() && !level->checked; ++level) {
      // A level whose `ending` is set has already hit the limit in its check, so only cheaper
      // levels are tried.
      if (level->ending != Ending::none) too_much = work_of(*level);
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
        again.loop = compose_loop(again.first, guess_on);
        again.run_until(end, [](const Level&) {});
        if (again.levels.back().checked) return again.levels.back();
      } catch (const std::bad_alloc&) {
        continue;
      }
    }
    return std::nullopt;
  }

  void run_within_limits(const std::function<void(const Level&)>& observe) {
    const double seconds = given.max_seconds.value_or(HUGE_VAL) - watch.seconds();
    const Ending limit = run_until(Budget::after(seconds + grace_for_check), observe);
    if (limit == Ending::none) return;
    const std::optional<Level> earlier =
        given.digits || given.tolerance > 0 ? check_earlier_level() : std::nullopt;
    levels.back() = earlier ? last_level_at_limit(std::array{*earlier, levels.back()}, limit)
                            : last_level_at_limit(levels, limit);
  }

  Stopwatch watch;
  Problem stated;
  Options given;
  Formulation first;
  GuessOn guess_on;
  std::unique_ptr<AdaptiveLoop> loop;
  std::vector<Level> levels;
};

Computation::Computation(const Problem& problem, const Options& options)
    : state_(std::make_unique<State>(problem, options)) {}
Computation::~Computation() = default;
Computation::Computation(Computation&&) noexcept = default;
Computation& Computation::operator=(Computation&&) noexcept = default;

bool Computation::start_from(const Computation& other) {
  State& s = *state_;
  const PrimalAdjointPair& from = other.solution().enriched;
  const Formulation& own = s.first;
  const Formulation& others = other.state_->formulation();
  const CoarseMesh& theirs = *others.first_mesh;
  const bool corresponds =
      own.model.equation.component_names == others.model.equation.component_names &&
      std::ranges::equal(own.model.mesh->cells, theirs.cells, {}, &CoarseCell::nodes,
                         &CoarseCell::nodes) &&
      own.model.mesh->initial_refinements <= theirs.initial_refinements;
  if (!corresponds || !s.levels.empty() || has_time()) return false;
  PrimalAdjointPair guess;
  s.loop = compose_loop(own, [&](const std::shared_ptr<const Forest>& forest) {
    guess.space = std::make_shared<Space>(
        own.model.equation.make_space(forest, own.settings.enriched_degree));
    guess.u = &from.space->forest().coarse() == &theirs
                  ? coarsen(*from.space, from.u, *guess.space)
                  : transfer_across(*from.space, others.parts, from.u, *guess.space, own.parts);
    return guess;
  });
  s.guess_on = [guess](const auto&) { return guess; };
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
  state_->loop->split(marked);
}

void Computation::refine() {
  if (!options().digits && !has_time()) {
    throw InputError("without Options::digits, refine needs the marked cells");
  }
  state_->require_solved_mesh();
  state_->loop->refine();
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

Mesh Computation::mesh() const { return state_->formulation().statement.public_mesh(); }

const Statement& Computation::statement() const { return state_->formulation().statement; }

const std::vector<Level>& Computation::levels() const { return state_->levels; }

const LevelSolution& Computation::solution() const { return state_->result().solution; }

std::span<const double> Computation::indicators() const { return solution().estimate.indicators; }

std::vector<Cell> Computation::cells() const {
  const Forest& forest = solution().base.space->forest();
  std::vector<Cell> cells;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Leaf& leaf = forest.leaf(cell);
    const auto [centre, d_xi, d_eta] = forest.map(leaf, {0.5, 0.5});
    cells.push_back({centre, std::max(length(d_xi + d_eta), length(d_xi - d_eta)), leaf.depth,
                     state_->formulation().options().degree + forest.max_extra_degree(cell)});
  }
  return cells;
}

double Computation::evaluate(const Expression& quantity) const {
  const Model& model = state_->formulation().model;
  const PrimalAdjointPair& enriched = solution().enriched;
  const Statement& statement = state_->formulation().statement;
  const SymbolicExpression formula = goal_formula(
      statement,
      with_multipliers(statement, statement.adopt(scalar_of(quantity, "a quantity to evaluate"))));
  require_instant(formula, has_time());
  const ThreadCount threads(state_->formulation().options().threads);
  DiscreteProblem problem(model.equation,
                          stated_goals({{"to evaluate", formula}}, model.equation, *model.mesh),
                          enriched.space->shared_forest(), state_->formulation().quadrature());
  follow_peaks(problem, enriched, false);
  if (options().digits) follow_thresholds(problem, enriched);
  return problem.goals().values(problem.functionals(*enriched.space, enriched.u)).front();
}

void Computation::write_vtu(const std::filesystem::path& file) const {
  const ThreadCount threads(state_->formulation().options().threads);
  write_fields(file, state_->formulation().model.equation,
               outputs_at(state_->formulation().statement, has_time() ? history().back().time : 0),
               solution(), state_->formulation().options().degree);
}

bool Computation::has_time() const { return state_->formulation().model.interval.has_value(); }

const std::vector<Moment>& Computation::history() const {
  static const std::vector<Moment> none;
  return state_->levels.empty() ? none : state_->result().history;
}

std::vector<int> Computation::mode_numbers() const { return detail::mode_numbers(statement()); }

std::vector<double> Computation::frame_times() const {
  std::vector<double> times;
  if (state_->levels.empty()) return times;
  for (const Frame& kept : state_->result().frames) times.push_back(kept.time);
  return times;
}

LevelSolution Computation::frame(std::size_t number) const {
  const Frame& kept = state_->frame(number);
  LevelSolution then = solution();
  if (const auto& forest = kept.space->shared_forest();
      forest != then.base.space->shared_forest()) {
    then.base.space = std::make_shared<Space>(kept.formulation->model.equation.make_space(
        forest, state_->formulation().options().degree));
    then.estimate.indicators.assign(forest->cell_count(), 0);
  }
  then.enriched = {kept.space, kept.u, {}, {}};
  then.base.u = transfer(*kept.space, kept.u, *then.base.space);
  return then;
}

Mesh Computation::frame_mesh(std::size_t number) const {
  return state_->frame(number).formulation->statement.public_mesh();
}

const std::vector<CellPart>& Computation::parts(std::optional<std::size_t> frame) const {
  return frame ? state_->frame(*frame).formulation->parts : state_->formulation().parts;
}

void Computation::write_frame(std::size_t number, const std::filesystem::path& file) const {
  const LevelSolution then = frame(number);
  const ThreadCount threads(state_->formulation().options().threads);
  write_fields(file, state_->frame(number).formulation->model.equation,
               outputs_at(state_->formulation().statement, frame_times()[number]), then,
               state_->formulation().options().degree, true);
}

}  // namespace pudwr
