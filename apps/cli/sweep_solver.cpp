#include "apps/cli/sweep_solver.hpp"

#include <algorithm>

#include "apps/cli/commands.hpp"
#include "apps/output/answer.hpp"
#include "apps/output/summary.hpp"
#include "apps/output/table.hpp"
#include "apps/report/album.hpp"
#include "pudwr/solve.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

ProblemFile load_with_value(const CommandLine& line, const std::string& name, double value) {
  Overrides overrides = line.overrides;
  overrides.definitions.push_back(name + "=" + to_exact_text(value));
  try {
    ProblemFile file = load_problem(line.problem, overrides);
    file.overrides = line.overrides;
    // Drops the warning that --set may invalidate [reference], since a sweep uses no reference
    // values.
    std::erase_if(file.warnings, [](const std::string& text) { return text.starts_with("--set"); });
    return file;
  } catch (const InputError& error) {
    // The swept value is passed to the reader as a --set, so an error in it must be relabelled as
    // --sweep.
    const std::string message = error.what();
    if (!message.starts_with("--set") ||
        message.find(overrides.definitions.back()) == message.npos) {
      throw;
    }
    throw InputError("--sweep" + message.substr(std::string_view("--set").size()));
  }
}

void forget_references(Level& level) {
  for (GoalValue& goal : level.goals) goal.reference.reset();
  level.error = level.I_eff = level.I_eff_gamma = level.I_eff_primal = level.I_eff_adjoint = {};
}

JsonMembers swept_member(const std::string& name, double value) {
  return {{"swept", json_object({{name, json_number(value)}})}};
}

}  // namespace

ProblemFile first_valid_problem(const CommandLine& line, const SweepValues& sweep) {
  std::string first_error;
  for (const double value : sweep.values) {
    try {
      ProblemFile file = load_with_value(line, sweep.name, value);
      start_computation(file);
      return file;
    } catch (const InputError& error) {
      if (first_error.empty()) first_error = error.what();
    }
  }
  throw InputError(first_error);
}

SweepRow row_without_answer(const std::string& name, double value, SweepRow::Outcome outcome,
                            const std::string& message) {
  SweepRow row{value, outcome, message};
  row.summary = failure_json(row.status(), message, swept_member(name, value));
  return row;
}

SweepRow SweepSolver::solve_for(double value) {
  const auto failure = [&](SweepRow::Outcome outcome) {
    return row_without_answer(name_, value, outcome, describe_current_exception());
  };
  SweepRow row;
  try {
    row = answer_row(value);
  } catch (const InputError&) {
    row = failure(SweepRow::Outcome::bad_input);
  } catch (const std::bad_alloc&) {
    row = failure(SweepRow::Outcome::failed);
    row.lacked_memory = true;
  } catch (const std::exception&) {
    row = failure(SweepRow::Outcome::failed);
  }
  progress_.clear();
  return row;
}

std::string SweepSolver::album() const { return solved_ ? Album().json(*solved_) : ""; }

void SweepSolver::run_to_end(Computation& computation) {
  const PhaseLog log(
      [&](std::string_view phase) { progress_.show(computation.levels().size() + 1, phase); });
  solve(computation);
}

Computation SweepSolver::solve_warm_or_cold(const ProblemFile& file) {
  Computation computation = start_computation(file);
  if (solved_ && computation.start_from(*solved_)) {
    try {
      run_to_end(computation);
      return computation;
    } catch (const ComputationError&) {
      // The previous solution may have been a poor initial guess, so the solve starts afresh.
      computation = start_computation(file);
    }
  }
  run_to_end(computation);
  return computation;
}

SweepRow SweepSolver::answer_row(double value) {
  const ProblemFile file = load_with_value(line_, name_, value);
  std::vector<Level> levels;
  if (file.search) {
    SearchResult found = find(*file.search, file.options);
    levels = {found.level};
    solved_ = std::move(found.computation);
  } else {
    levels = solved_.emplace(solve_warm_or_cold(file)).levels();
  }
  Level& last = levels.back();
  forget_references(last);
  const bool met = last.ending == Ending::accurate;
  const RunRecord run{file, levels, met ? Status::tolerance_met : Status::limit_reached};
  SweepRow row{.value = value,
               .outcome = met ? SweepRow::Outcome::tolerance_met : SweepRow::Outcome::limit_reached,
               .message = verdict_on(run),
               .dofs = last.dofs,
               .seconds = last.seconds,
               .file_warnings = file.warnings,
               .warnings = last.warnings,
               .summary = line_.json ? summary_json(run, swept_member(name_, value)) : "",
               .lacked_memory = last.ending == Ending::max_memory};
  for (const GoalValue& goal : last.goals) {
    row.answers.push_back(
        {goal.name, goal.enriched, goal.error_bar.value_or(NAN), answer_for(goal, last)});
  }
  return row;
}

}  // namespace pudwr::app
