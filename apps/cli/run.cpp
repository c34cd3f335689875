#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/json_output.hpp"
#include "apps/cli/result_folder.hpp"
#include "apps/cli/session.hpp"
#include "apps/output/answer.hpp"
#include "apps/output/numbers.hpp"
#include "apps/output/summary.hpp"
#include "apps/output/table.hpp"
#include "pudwr/limits.hpp"
#include "pudwr/process.hpp"
#include "pudwr/solve.hpp"
#include "pudwr/system.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

void print_timings(const PhaseLog& log, double total) {
  std::multimap<double, std::string, std::greater<>> lines;
  for (const auto& [name, phase] : log.totals()) {
    lines.emplace(phase.seconds, pad(std::string(name), -24) + pad(fixed(phase.seconds, 3), 9) +
                                     pad(fixed(100 * phase.seconds / total, 1), 7) +
                                     pad(std::to_string(phase.calls), 8));
  }
  std::cout << "\nphase                     seconds      %   calls\n";
  for (const auto& line : lines) std::cout << line.second << "\n";
  std::cout << pad("total", -24) << pad(fixed(total, 3), 9) << "  on " << ThreadCount::current()
            << " threads, in " << fixed(peak_memory_in_megabytes(), 0) << " MB\n";
}

std::string failure_message(const RunRecord& run, const ResultFolder& folder, bool is_interrupted) {
  std::string message = "error: " + run.failure + "\n";
  if (folder.saved_levels() == 0) return message;
  return message + "The finished levels, up to " + std::to_string(folder.saved_levels()) +
         ", are in " + folder.path().string() + "\n" +
         (is_interrupted ? unfinished_answer_lines(run.levels.back()) : "");
}

Watchdog::ExitMessage exit_message_of(const RunRecord& run, ResultFolder& folder) {
  const RunRecord ended{run.file, run.levels, Status::failed, "interrupted", run.files};
  return {failure_message(ended, folder, true), &folder.files, summary_json(ended)};
}

Watchdog::ExitMessage late_message_of(const RunRecord& run, ResultFolder& folder) {
  std::vector<Level> levels = run.levels;
  levels.back() = last_level_at_limit(levels, Ending::max_seconds);
  const RunRecord ended{run.file, levels, Status::limit_reached, "", run.files};
  return {verdict_on(ended) + "\n", &folder.files, summary_json(ended),
          answer_lines(levels.back())};
}

ExitStatus print_outcome(const RunRecord& run, const ResultFolder& folder, bool quiet) {
  const bool fell_short =
      run.status == Status::limit_reached &&
      (run.file.asks_accuracy() || run.levels.back().ending == Ending::max_memory);
  if (!quiet) {
    std::cout << "\n" << verdict_on(run) << "\n";
    for (const GoalValue& goal : run.levels.back().goals) {
      if (goal.saturation && !run.file.options.digits) {
        std::cout << goal.name << ": " << bound_on(goal) << ".\n";
      }
    }
    std::cout << "Report: " << (folder.path() / "report.html").string() << "\n\n";
  } else if (fell_short) {
    std::cerr << verdict_on(run) << "\n";
  }
  print_warnings(warnings_on(run.levels.back()));
  std::cout << answer_lines(run.levels.back());
  return fell_short ? limit_before_tolerance : done;
}

void print_answer_after_failed_write(const RunRecord& run, const ResultFolder& folder) {
  std::cerr << failure_message(run, folder, false);
  print_warnings(run.levels.back().warnings);
  std::cout << answer_lines(run.levels.back());
}

ProblemFile load_in_time(const CommandLine& line, Session& session) {
  return load_problem(line.problem, line.overrides, [&](double max_seconds) {
    session.watchdog.set_deadline(
        max_seconds - session.watch.seconds(),
        {"max_seconds ended the run while its files were being read or its mesh was being made\n"});
  });
}

/// The objects that a run allocates before its first level. Building them may already exceed the
/// memory limit.
struct RunSetup {
  RunSetup(const CommandLine& line, const ProblemFile& file, double seconds_spent)
      : computation(start_computation(file, seconds_spent)),
        folder(line, file, computation.has_time()) {}

  Computation computation;
  ResultFolder folder;
};

ExitStatus end_without_memory() {
  const std::string message =
      "The limit on memory (max_memory) ended the run before its first level was finished";
  std::cerr << message << "\n";
  set_json_failure("limit_reached", message);
  return limit_before_tolerance;
}

/// Runs the parameter search of [find]. The result files are those of the last solve, with the
/// search's answer as the only level.
ExitStatus run_search(const CommandLine& line, const ProblemFile& file, const Search& search,
                      ResultFolder& folder, Watchdog& watchdog) {
  watchdog.set_deadline(INFINITY, {});  // the search enforces its own time limit
  int solves = 0;
  SearchResult found =
      find(search, file.options, [&](const Search::Values& values, const Level& level) {
        if (!line.quiet) std::cout << trial_line(++solves, values, level) << std::flush;
      });
  watchdog.disarm();
  const std::vector levels{found.level};
  RunRecord run{
      file, levels,
      found.level.ending == Ending::accurate ? Status::tolerance_met : Status::limit_reached};
  folder.add_level(run, found.computation);
  folder.finish(run, found.computation);
  set_json_output(summary_json(run));
  if (run.status == Status::failed) throw ComputationError(run.failure);
  return print_outcome(run, folder, line.quiet);
}

}  // namespace

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) std::cerr << "warning: " << warning << "\n";
}

void print_unused_keys(const ProblemFile& file) {
  if (!file.unused_keys.empty()) {
    std::cerr << "note: digits are asked for, so pudwr does not use " << join(file.unused_keys)
              << "\n";
  }
}

void print_note_on_copies(const OutputFolder& folder) {
  if (const auto copies = folder.folder_of_copies()) {
    std::cerr << "note: earlier files that were in the way are kept in " << copies->string()
              << "\n";
  }
}

std::filesystem::path folder_for(const CommandLine& line, const ProblemFile& file) {
  return line.out.value_or(std::filesystem::path("results") / file.name);
}

ExitStatus run_command(const CommandLine& line) {
  Session session(line);
  Watchdog& watchdog = session.watchdog;
  ProgressLine& progress = session.progress;
  const ProblemFile file = load_in_time(line, session);
  print_warnings(file.warnings);
  Session::limit_memory_for(file);
  const auto seconds_left = [&] {
    return file.options.max_seconds.value_or(INFINITY) - session.watch.seconds();
  };
  watchdog.set_deadline(seconds_left(),
                        {"max_seconds ended the run before its first level was finished\n"});

  std::optional<RunSetup> start;
  try {
    start.emplace(line, file, session.watch.seconds());
  } catch (const std::bad_alloc&) {
    return end_without_memory();
  }
  Computation& computation = start->computation;
  ResultFolder& folder = start->folder;
  print_unused_keys(file);
  RunRecord run{file, computation.levels()};
  if (file.search) return run_search(line, file, *file.search, folder, watchdog);
  PhaseLog log([&](std::string_view phase) {
    if (run.status != Status::running || folder.saved_levels() < run.levels.size()) return;
    progress.show(run.levels.size() + 1, phase);
  });
  log.on_progress = [&](std::size_t done, std::size_t all) { progress.show_steps(done, all); };
  try {
    const bool met = solve(computation, [&](const Level& level, const Computation&) {
                       progress.clear();
                       watchdog.save([&] {
                         folder.add_level(run, computation);
                         return exit_message_of(run, folder);
                       });
                       watchdog.set_deadline(seconds_left(), late_message_of(run, folder));
                       if (!line.quiet) {
                         std::cout << (level.level == 1 ? table_heading(level) : "")
                                   << table_row(level) << std::flush;
                       }
                     }).tolerance_met;
    run.status = met ? Status::tolerance_met : Status::limit_reached;
  } catch (const InputError& error) {  // some input errors are detected only during the solve
    watchdog.disarm();
    progress.clear();
    run.status = Status::failed;
    run.failure = error.what();
    folder.finish(run, computation);
    throw;
  } catch (const std::bad_alloc&) {
    return end_without_memory();
  } catch (const std::exception&) {
    run.status = Status::failed;
    run.failure = describe_current_exception();
  }
  watchdog.disarm();
  progress.clear();
  // The error message is printed first, since writing a large solution takes seconds.
  const bool has_failed = run.status == Status::failed;
  if (has_failed) std::cerr << failure_message(run, folder, was_interrupted());
  folder.finish(run, computation);
  run.levels.empty() ? set_json_failure("failed", run.failure) : set_json_output(summary_json(run));
  if (line.timings) print_timings(log, session.watch.seconds());
  if (run.status != Status::failed) return print_outcome(run, folder, line.quiet);
  if (!has_failed) print_answer_after_failed_write(run, folder);
  return computation_failed;
}

}  // namespace pudwr::app
