// --sweep: one run for each value of a definition, each starting from the solution before.
#include <algorithm>
#include <iostream>
#include <set>

#include "apps/cli/commands.hpp"
#include "apps/cli/session.hpp"
#include "apps/cli/sweep_table.hpp"
#include "apps/cli/sweep_values.hpp"
#include "apps/output/answer.hpp"
#include "apps/report/album.hpp"
#include "apps/report/sweep_report.hpp"
#include "pudwr/process.hpp"
#include "pudwr/solve.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using Outcome = SweepRow::Outcome;

bool has_answer(const SweepRow& row) { return row.last.has_value(); }

ProblemFile load_with_value(const CommandLine& line, const std::string& name, double value) {
  Overrides overrides = line.overrides;
  overrides.definitions.push_back(name + "=" + to_exact_text(value));
  try {
    ProblemFile file = load_problem(line.problem, overrides);
    file.overrides = line.overrides;
    // A sweep shows nothing that comes from a reference value.
    std::erase_if(file.warnings, [](const std::string& text) { return text.starts_with("--set"); });
    return file;
  } catch (const InputError& error) {
    // The reader takes every replaced definition for one of --set.
    const std::string message = error.what();
    if (!message.starts_with("--set") ||
        message.find(overrides.definitions.back()) == message.npos) {
      throw;
    }
    throw InputError("--sweep" + message.substr(std::string_view("--set").size()));
  }
}

/// If no value gives a valid problem, the fault lies with the file or the name: this throws the
/// first value's error, before any file is touched.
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

class Sweeper {
 public:
  Sweeper(const CommandLine& line, const SweepValues& sweep, Session& session)
      : line_(line),
        record_{sweep.name, first_valid_problem(line, sweep), sweep.values.size()},
        folder_(folder_for(line, record_.file), record_.file.inputs),
        progress_(session.progress),
        watchdog_(session.watchdog) {
    folder_.require_replaceable({"sweep.csv", "report.html"});
    Session::limit_memory_for(record_.file);
    print_unused_keys(record_.file);
    if (line.timings || line.vtu_every_level) {
      std::cerr << "note: a sweep does not use --timings or --vtu-every-level\n";
    }
  }

  /// An interrupted value gets no row.
  void add_row(double value) {
    SweepRow row{value};
    try {
      solve_row(row);
    } catch (const InputError& error) {
      row = {value, Outcome::bad_input, error.what()};
    } catch (const std::exception&) {
      row = {value, Outcome::failed, describe_current_exception()};
    }
    progress_.clear();
    if (!row.last && was_interrupted()) return;
    record_.rows.push_back(row);
    watchdog_.save([&] {
      print_newest_row();
      save_table();
      return Watchdog::ExitMessage{interruption_message()};
    });
  }

  ExitStatus finish() {
    watchdog_.disarm();
    if (std::ranges::count_if(record_.rows, has_answer) == std::ssize(record_.rows) &&
        record_.rows.size() == record_.planned_rows) {
      folder_.discard_copy("sweep.csv");
    }
    if (has_saved_) {
      const std::string album = solved_ ? Album().json(solved_->run) : "";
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

 private:
  struct Solved {
    ProblemFile file;
    Computation run;
  };

  std::string interruption_message() const {
    return "error: interrupted after " + std::to_string(record_.rows.size()) + " of " +
           std::to_string(record_.planned_rows) + " values\n";
  }

  void run_to_end(Computation& computation) {
    const PhaseLog log(
        [&](std::string_view phase) { progress_.show(computation.levels().size() + 1, phase); });
    solve(computation);
  }

  Computation solve_warm_or_cold(const ProblemFile& file) {
    Computation computation = start_computation(file);
    if (solved_ && computation.start_from(solved_->run)) {
      try {
        run_to_end(computation);
        return computation;
      } catch (const ComputationError&) {  // the step from the value before may have been too long
        computation = start_computation(file);
      }
    }
    run_to_end(computation);
    return computation;
  }

  void solve_row(SweepRow& row) {
    const ProblemFile file = load_with_value(line_, record_.name, row.value);
    std::vector<Level> levels;
    if (file.search) {
      SearchResult found = find(*file.search, file.options);
      levels = {found.level};
      solved_ = Solved{file, std::move(found.computation)};
    } else {
      solved_ = Solved{file, solve_warm_or_cold(file)};
      levels = solved_->run.levels();
    }
    const bool met = levels.back().ending == Ending::accurate;
    row.outcome = met ? Outcome::tolerance_met : Outcome::limit_reached;
    row.message =
        verdict_on(RunRecord{file, levels, met ? Status::tolerance_met : Status::limit_reached});
    row.last = levels.back();
    // What is wrong with the file is mostly so for every value, and is said for the first only.
    for (const std::string& warning : file.warnings) {
      if (file_warnings_.insert(warning).second) row.warnings.push_back(warning);
    }
    std::ranges::copy(levels.back().warnings, std::back_inserter(row.warnings));
  }

  void print_newest_row() const {
    const SweepRow& row = record_.rows.back();
    const std::string where = record_.name + " = " + to_text(row.value, 12) + ": ";
    std::cout << sweep_line(record_, !line_.quiet) << std::flush;
    if (!row.last) std::cerr << "error: " << where << row.message << "\n";
    if (row.outcome == Outcome::limit_reached && record_.file.asks_accuracy()) {
      std::cerr << where << row.message << "\n";
    }
    for (const std::string& warning : row.warnings) print_warnings({where + warning});
  }

  /// An earlier sweep's table stays in place until a value has an answer, and is kept as a copy
  /// until all have.
  void save_table() {
    if (!has_saved_) {
      if (!has_answer(record_.rows.back()) && exists(folder_.path() / "sweep.csv")) return;
      folder_.set_aside("sweep.csv");
    }
    folder_.write("sweep.csv", sweep_csv(record_));
    has_saved_ = true;
  }

  const CommandLine& line_;
  SweepRecord record_;
  OutputFolder folder_;
  bool has_saved_ = false;
  ProgressLine& progress_;
  Watchdog& watchdog_;
  std::optional<Solved> solved_;  // the last value that has an answer
  std::set<std::string> file_warnings_;
};

}  // namespace

ExitStatus sweep_command(const CommandLine& line) {
  const SweepValues sweep = parse_sweep(line.sweep);
  for (const std::string& definition : line.overrides.definitions) {
    if (trim(definition.substr(0, definition.find('='))) == sweep.name) {
      throw InputError("--set and --sweep both give " + quote(sweep.name));
    }
  }
  Session session(line);
  Sweeper sweeper(line, sweep, session);
  for (const double value : sweep.values) {
    if (!was_interrupted()) sweeper.add_row(value);
  }
  return sweeper.finish();
}

}  // namespace pudwr::app
