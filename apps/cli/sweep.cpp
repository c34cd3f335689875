// --sweep: one run for each value of a definition.
#include <algorithm>
#include <iostream>
#include <set>

#include "apps/cli/commands.hpp"
#include "apps/cli/json_output.hpp"
#include "apps/cli/session.hpp"
#include "apps/cli/sweep_jobs.hpp"
#include "apps/cli/sweep_solver.hpp"
#include "apps/cli/sweep_table.hpp"
#include "apps/report/sweep_report.hpp"
#include "pudwr/process.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using Outcome = SweepRow::Outcome;

/// Prints and saves the rows of a sweep.
class SweepOutput {
 public:
  SweepOutput(const CommandLine& line, const SweepValues& sweep)
      : line_(line),
        record_{sweep.name, first_valid_problem(line, sweep), sweep.values.size()},
        folder_(folder_for(line, record_.file), record_.file.inputs) {
    folder_.require_replaceable({"sweep.csv", "report.html"});
    print_unused_keys(record_.file);
    if (line.timings || line.vtu_every_level) {
      std::cerr << "note: a sweep does not use --timings or --vtu-every-level\n";
    }
    for (std::size_t i = 0; i < sweep.values.size(); ++i) {
      set_json_item(i, row_without_answer(sweep.name, sweep.values[i], Outcome::failed,
                                          "the sweep was ended before this value was solved")
                           .summary);
    }
  }

  const ProblemFile& file() const { return record_.file; }

  void add_row(std::size_t index, SweepRow row) {
    if (row.has_answer() &&
        !std::ranges::equal(row.answers, file().reported, {}, &SweepRow::Answer::goal)) {
      row = row_without_answer(record_.name, row.value, Outcome::bad_input,
                               "the goals of a sweep must be the same for every value");
    }
    // Warnings about the problem file usually repeat for every value, so each is printed only once.
    std::erase_if(row.file_warnings,
                  [&](const std::string& text) { return !file_warnings_.insert(text).second; });
    row.warnings.insert(row.warnings.begin(), row.file_warnings.begin(), row.file_warnings.end());
    set_json_item(index, std::exchange(row.summary, {}));
    record_.rows.push_back(std::move(row));
    table_ += sweep_csv_row(record_);
    print_newest_row();
    save_table();
  }

  ExitStatus finish(const std::string& album) {
    if (std::ranges::all_of(record_.rows, &SweepRow::has_answer) &&
        record_.rows.size() == record_.planned_rows) {
      folder_.discard_copy("sweep.csv");
    }
    if (has_saved_) {
      folder_.write("report.html", sweep_report_html(record_, album));
      print_note_on_copies(folder_);
      if (!line_.quiet) {
        std::cout << "\n"
                  << verdict_on(record_) << "\nTable: " << (folder_.path() / "sweep.csv").string()
                  << "\nReport: " << (folder_.path() / "report.html").string() << "\n";
      }
    }
    if (record_.rows.size() < record_.planned_rows) {
      std::cerr << interruption_message();
      return computation_failed;
    }
    const Outcome worst = std::ranges::max(record_.rows, {}, &SweepRow::outcome).outcome;
    if (worst == Outcome::failed) return computation_failed;
    if (worst == Outcome::bad_input) return bad_input;
    return worst == Outcome::limit_reached && record_.file.asks_accuracy() ? limit_before_tolerance
                                                                           : done;
  }

  std::string interruption_message() const {
    return "error: interrupted after " + std::to_string(record_.rows.size()) + " of " +
           std::to_string(record_.planned_rows) + " values\n";
  }

 private:
  void print_newest_row() const {
    const SweepRow& row = record_.rows.back();
    const std::string where = record_.name + " = " + to_text(row.value, 12) + ": ";
    std::cout << sweep_line(record_, !line_.quiet) << std::flush;
    if (!row.has_answer()) std::cerr << "error: " << where << row.message << "\n";
    if (row.outcome == Outcome::limit_reached && record_.file.asks_accuracy()) {
      std::cerr << where << row.message << "\n";
    }
    for (const std::string& warning : row.warnings) print_warnings({where + warning});
  }

  /// Saves sweep.csv. An earlier sweep's table is replaced only once a value has an answer, and a
  /// copy of it is kept until all values have one.
  void save_table() {
    if (!has_saved_) {
      if (!record_.rows.back().has_answer() && exists(folder_.path() / "sweep.csv")) return;
      folder_.set_aside("sweep.csv");
    }
    folder_.write("sweep.csv", table_);
    has_saved_ = true;
  }

  const CommandLine& line_;
  SweepRecord record_;
  OutputFolder folder_;
  std::string table_ = sweep_csv_heading(record_);
  bool has_saved_ = false;
  std::set<std::string> file_warnings_;
};

ExitStatus sweep_in_turn(const CommandLine& line, const SweepValues& sweep) {
  Session session(line);
  SweepOutput output(line, sweep);
  Session::limit_memory_for(output.file());
  SweepSolver solver(line, sweep.name, session.progress);
  for (std::size_t i = 0; i < sweep.values.size() && !was_interrupted(); ++i) {
    SweepRow row = solver.solve_for(sweep.values[i]);
    if (!row.has_answer() && was_interrupted()) break;
    session.watchdog.save([&] {
      output.add_row(i, std::move(row));
      return Watchdog::ExitMessage{output.interruption_message()};
    });
  }
  session.watchdog.disarm();
  return output.finish(solver.album());
}

/// Runs a sweep in child processes. The parent has no Session, since it must not start threads
/// before it forks.
ExitStatus sweep_in_jobs(const CommandLine& line, const SweepValues& sweep) {
  const int cores = [] {
    const ThreadCount all(threads_to_use(0));
    return ThreadCount::current();
  }();
  const int jobs = std::min(line.jobs, static_cast<int>(sweep.values.size()));
  const ThreadCount alone(1);
  SweepOutput output(line, sweep);
  catch_signals();
  const SweepBudget budget{
      line.threads > 0 ? line.threads : std::max(1, cores / jobs),
      std::min(output.file().max_memory - 1e6 * peak_memory_in_megabytes(), available_memory())};
  return output.finish(solve_in_jobs(line, sweep, budget, [&](std::size_t index, SweepRow row) {
    output.add_row(index, std::move(row));
  }));
}

}  // namespace

ExitStatus sweep_command(const CommandLine& line) {
  const SweepValues sweep = parse_sweep(line.sweep);
  for (const std::string& definition : line.overrides.definitions) {
    if (trim(definition.substr(0, definition.find('='))) == sweep.name) {
      throw InputError("--set and --sweep both give " + quote(sweep.name));
    }
  }
  return line.jobs > 0 ? sweep_in_jobs(line, sweep) : sweep_in_turn(line, sweep);
}

}  // namespace pudwr::app
