#include "apps/cli/result_folder.hpp"

#include "apps/cli/process.hpp"
#include "apps/output/columns.hpp"
#include "apps/output/summary.hpp"
#include "apps/report/history.hpp"
#include "apps/report/layer_section.hpp"
#include "apps/report/report.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::app {
namespace {

std::string level_file(int level) {
  const std::string number = std::to_string(level);
  return "solution-" + std::string(number.size() < 3 ? 3 - number.size() : 0, '0') + number +
         ".vtu";
}

/// The files from number 1 on, at these times.
std::string collection_at(const std::vector<double>& times) {
  std::string xml =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  int number = 0;
  for (const double time : times) {
    xml += "<DataSet timestep=\"" + to_exact_text(time) + "\" file=\"" + level_file(++number) +
           "\"/>\n";
  }
  return xml + "</Collection>\n</VTKFile>\n";
}

void write_series(const std::filesystem::path& folder, const Computation& computation) {
  const std::vector<double> times = computation.frame_times();
  for (int i = 0; i < std::ssize(times); ++i) {
    computation.write_frame(i, folder / level_file(i + 1));
  }
  replace_file(folder / "solution.pvd", collection_at(times));
}

}  // namespace

ResultFolder::ResultFolder(const CommandLine& line, const ProblemFile& file, bool has_time)
    : path_(line.out.value_or(std::filesystem::path("results") / file.name)),
      lock_(path_),
      earlier_(path_, file.inputs),
      no_vtu_(line.no_vtu),
      vtu_every_level_(line.vtu_every_level) {
  earlier_.require_free({"levels.csv", "summary.json", "report.html", has_time ? "history.csv" : "",
                         no_vtu_ ? "" : "solution.vtu",
                         vtu_every_level_ || (has_time && !no_vtu_) ? "solution.pvd" : ""});
}

void ResultFolder::add_level(const RunRecord& run, const Computation& computation) {
  {
    const Phase phase("writing tables");
    replace_file(path_ / "levels.csv", levels_csv(run.levels));
    if (++saved_levels_ == 1) earlier_.remove_all_but("levels.csv");
    if (computation.has_time()) {
      replace_file(path_ / "history.csv", history_csv(computation.history(), run.levels.back()));
    }
    replace_file(path_ / "summary.json", summary_json(run));
  }
  if (vtu_every_level_ && !computation.has_time()) {
    const Phase phase("writing VTU");
    computation.write_vtu(path_ / level_file(run.levels.back().level));
    std::vector<double> levels;
    for (const Level& level : run.levels) levels.push_back(level.level);
    replace_file(path_ / "solution.pvd", collection_at(levels));
  }
  const Phase phase("report");
  album_.add(computation);
}

void ResultFolder::finish(RunRecord& run, const Computation& computation) {
  if (saved_levels_ == 0) return;
  const auto attempt = [&](const char* name, const auto& write) {
    try {
      const Phase phase(name);
      write();
    } catch (const std::exception&) {
      if (run.status != Status::failed) run.failure = describe_current_exception();
      run.status = Status::failed;
    }
  };
  if (!no_vtu_) attempt("writing VTU", [&] { computation.write_vtu(path_ / "solution.vtu"); });
  if (!no_vtu_ && computation.has_time()) {
    attempt("writing VTU", [&] { write_series(path_, computation); });
  }
  attempt("report", [&] {
    replace_file(path_ / "report.html",
                 report_html(run, album_.json(computation),
                             layer_section(computation) + time_section(computation)));
  });
  attempt("writing tables", [&] { replace_file(path_ / "summary.json", summary_json(run)); });
}

}  // namespace pudwr::app
