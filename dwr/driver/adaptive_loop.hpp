// The adaptive loop, the paper's Algorithm 3. It joins a level solver, checks, a refiner and a
// stopping criterion (see level/parts.hpp).
#pragma once

#include "dwr/driver/warnings.hpp"
#include "dwr/level/parts.hpp"
#include "dwr/stopping/criterion.hpp"
#include "mesh/support/budget.hpp"
#include "pudwr/timing.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {

/// The interface through which a Computation drives the adaptive loop, for stationary and transient
/// problems alike.
class AdaptiveLoop {
 public:
  virtual ~AdaptiveLoop() = default;

  /// Solves a level on the present grid, checks it and evaluates the stopping criterion. If this
  /// throws, `records` and `result` are unchanged.
  virtual void add_level(const Stopwatch& watch) = 0;
  /// Lets the refiner make the next grid.
  virtual void refine() = 0;
  /// Makes the next grid by splitting the cells that the user has marked.
  virtual void split(std::span<const std::size_t> marked) = 0;

  bool is_solved = false;  // whether a level has been solved on the present grid
  std::vector<LevelRecord> records;
  std::optional<LevelResult> result;  // of the last finished level
};

/// Runs all checks. If the reference solve fails or hits a limit, the level gets no error bar but
/// stays valid, and the checks are run again without a reference solve.
template <class Solved>
Findings run_checks(const std::vector<Check<Solved>>& checks, Solved& level,
                    const std::function<typename Solved::ReferenceGrid()>& reference_grid) {
  Findings failed;
  const auto note_failure = [&](const std::string& cause, Ending limit) {
    failed.add(
        {.kind = Finding::Kind::no_bar,
         .words = "the check found no solution on a finer mesh, so there is no bar: " + cause});
    failed.limit = limit;
    /// The rest of the level takes little time, so the deadline is lifted.
    Budget::current = Budget::never;
  };
  try {
    if (reference_grid) {
      const Phase phase("reference solve");
      const typename Solved::ReferenceGrid finer = reference_grid();
      Findings findings{.had_reference_solve = true};
      for (const Check<Solved> check : checks) check({level, &finer}, findings);
      return findings;
    }
  } catch (const ComputationError& error) {
    note_failure(error.what(), Ending::none);
  } catch (const OutOfTime&) {
    note_failure("it ran out of time", Ending::max_seconds);
  } catch (const std::bad_alloc&) {
    note_failure("it ran out of memory", Ending::max_memory);
  }
  for (const Check<Solved> check : checks) check({level, nullptr}, failed);
  return failed;
}

template <class Solved>
class ComposedLoop final : public AdaptiveLoop {
 public:
  ComposedLoop(typename Solved::Grid first, std::unique_ptr<LevelSolver<Solved>> solver,
               std::vector<Check<Solved>> checks, std::unique_ptr<Refiner<Solved>> refiner,
               StoppingCriterion criterion)
      : grid_(std::move(first)),
        solver_(std::move(solver)),
        checks_(std::move(checks)),
        refiner_(std::move(refiner)),
        criterion_(criterion) {}

  void add_level(const Stopwatch& watch) override {
    const std::unique_ptr<Solved> level = solve();
    LevelRecord& record = level->record;
    const Options& options = level->formulation().options();
    record.forecast = refiner_->forecast(*level, [&] { return run_checks(checks_, *level, {}); });
    record.seconds = watch.seconds();
    std::vector<LevelRecord> all = records;
    all.push_back(record);
    record.plan = criterion_.plan_checks(all, options);

    const Findings findings = record.plan.checks ? check(*level) : Findings{};
    if (record.plan.checks) record.findings = findings.without_cells();
    all.back() = record;
    const Verdict verdict = criterion_.judge(all, options);
    static_cast<Level&>(record) = verdict.level;
    record.guidance = verdict.guidance;
    all.back() = record;

    Vector& indicators = level->solution.estimate.indicators;
    if (record.ending != Ending::none) {
      record.warnings = closing_warnings(all, options, level->solution.base.space->forest(),
                                         indicators, findings);
    }
    for (const auto& [is_marked, kind] :
         {std::pair{record.guidance.marks_quadrature, Finding::Kind::quadrature},
          {record.guidance.marks_discretisation, Finding::Kind::discretisation}}) {
      if (is_marked) add_scaled(indicators, 1, findings.by_cell(kind, indicators.size()));
    }
    result = solver_->finish(*level);
    record.seconds = watch.seconds();
    records.push_back(std::move(record));
    grid_ = level->grid;
    is_solved = true;
  }

  void refine() override {
    const Phase phase("refinement");
    if (result) grid_ = refiner_->next_grid(grid_, *result, records.back());
    is_solved = false;
  }

  void split(std::span<const std::size_t> marked) override {
    const Phase phase("refinement");
    grid_ = refiner_->split(grid_, marked);
    is_solved = false;
  }

 private:
  std::unique_ptr<Solved> solve() {
    const LevelResult* previous = result ? &*result : nullptr;
    std::optional<typename Solved::Grid> better;
    try {
      std::unique_ptr<Solved> level = solver_->solve(grid_, previous, records);
      better = refiner_->second_attempt(grid_, level.get(), previous);
      if (!better) return level;
    } catch (const NoSolution&) {
      better = refiner_->second_attempt(grid_, nullptr, previous);
      if (!better) throw;
    }
    return solver_->solve(better.value_or(grid_), previous, records);
  }

  Findings check(Solved& level) {
    solver_->complete(level);
    std::function<typename Solved::ReferenceGrid()> reference_grid;
    if (level.record.plan.reference_budget) {
      reference_grid = [&] { return refiner_->reference_grid(level); };
    }
    Findings findings = run_checks(checks_, level, reference_grid);
    /// A checked level is kept even if time has run out.
    Budget::current = Budget::never;
    refiner_->learn(level, findings);
    return findings;
  }

  typename Solved::Grid grid_;
  std::unique_ptr<LevelSolver<Solved>> solver_;
  std::vector<Check<Solved>> checks_;
  std::unique_ptr<Refiner<Solved>> refiner_;
  StoppingCriterion criterion_;
};

}  // namespace pudwr::detail
