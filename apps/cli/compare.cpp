// --compare: one run for each value of a key of [adapt].
#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/session.hpp"
#include "apps/output/answer.hpp"
#include "apps/output/numbers.hpp"
#include "apps/reader/adapt_keys.hpp"
#include "apps/report/comparison.hpp"
#include "pudwr/process.hpp"
#include "pudwr/solve.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

/// Loads and validates the problem for every compared value before any is run.
Comparison planned_comparison(const CommandLine& line) {
  const std::size_t equals = line.compare.find('=');
  if (equals == std::string::npos) {
    throw InputError("expected --compare KEY=a,b,c, as in --compare indicator=pu,kelly");
  }
  Comparison comparison{lower_case(trim(line.compare.substr(0, equals)))};
  std::string& key = comparison.key;
  std::ranges::replace(key, '-', '_');
  if (std::ranges::count(adapt_keys(), key) == 0 || key == "max_memory") {
    throw InputError("--compare cannot vary " + quote(key) + suggest(key, adapt_keys()));
  }
  if (line.overrides.adapt.contains(key)) {
    throw InputError(option_name(key) + " and --compare both give " + quote(key));
  }
  std::vector<std::string> values{""};
  int depth = 0;
  for (const char c : line.compare.substr(equals + 1)) {
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    c == ',' && depth == 0 ? values.push_back("") : values.back().push_back(c);
  }
  for (const std::string& value : values) {
    Overrides overrides = line.overrides;
    overrides.adapt[key] = value;
    const ProblemFile file = load_problem(line.problem, overrides);
    start_computation(file);
    if (file.search) throw InputError("--compare cannot take [find], or a sensitivity by a size");
    if (file.options.digits && !applies_with_digits(key)) {
      throw InputError("digits are asked for, so " + quote(key) +
                       " is not used; compare it with pudwr run");
    }
    comparison.runs.push_back({std::string(trim(value)), file});
  }
  return comparison;
}

ExitStatus carry_out(ComparedRun& run, ProgressLine& progress) {
  Computation computation = start_computation(run.file);
  const PhaseLog log(
      [&](std::string_view phase) { progress.show(computation.levels().size() + 1, phase); });
  ExitStatus status = computation_failed;
  try {
    const bool met = solve(computation).tolerance_met;
    run.verdict = verdict_on(RunRecord{run.file, computation.levels(),
                                       met ? Status::tolerance_met : Status::limit_reached});
    status = met || !run.file.asks_accuracy() ? done : limit_before_tolerance;
  } catch (const std::exception&) {
    run.verdict = describe_current_exception();
  }
  run.levels = computation.levels();
  progress.clear();
  return status;
}

void print_row(const std::vector<std::string>& cells) {
  std::cout << pad(cells[0], -16);
  for (std::size_t i = 1; i + 1 < cells.size(); ++i) std::cout << pad(cells[i], 11);
  std::cout << "  " << cells.back() << "\n" << std::flush;
}

}  // namespace

ExitStatus compare_command(const CommandLine& line) {
  Session session(line);
  Comparison comparison = planned_comparison(line);
  const ProblemFile& file = comparison.runs[0].file;
  print_warnings(file.warnings);
  OutputFolder folder(folder_for(line, file), file.inputs);
  folder.require_replaceable({"compare.csv", "report.html"});
  Session::limit_memory_for(file);
  print_row(comparison_row(comparison, nullptr));
  ExitStatus worst = done;
  for (ComparedRun& run : comparison.runs) {
    const ExitStatus status = carry_out(run, session.progress);
    if (status != done && worst != computation_failed) worst = status;
    print_row(comparison_row(comparison, &run));
    if (status != done) {
      std::cerr << (status == computation_failed ? "error: " : "") << run.value << ": "
                << run.verdict << "\n";
    }
    if (run.levels.empty()) continue;
    print_warnings(run.levels.back().warnings);
    session.watchdog.save([&] {
      if (folder.written().empty()) folder.set_aside("compare.csv");
      folder.write("compare.csv", comparison_csv(comparison));
      return Watchdog::ExitMessage{};
    });
  }
  session.watchdog.disarm();
  if (folder.written().empty()) return worst;
  if (worst != computation_failed) folder.discard_copy("compare.csv");
  folder.write("report.html", comparison_html(comparison));
  print_note_on_copies(folder);
  if (!line.quiet) {
    std::cout << "\nTable: " << (folder.path() / "compare.csv").string()
              << "\nReport: " << (folder.path() / "report.html").string() << "\n";
  }
  return worst;
}

}  // namespace pudwr::app
