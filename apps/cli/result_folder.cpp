#include "apps/cli/result_folder.hpp"

#include "apps/cli/process.hpp"
#include "apps/output/columns.hpp"
#include "apps/output/summary.hpp"
#include "apps/report/report.hpp"
#include "fem/support/atomic_file.hpp"
#include "fem/support/timing.hpp"
#include "mesh/text.hpp"

namespace pudwr::app {
namespace {

std::string level_file(int level) {
  const std::string number = std::to_string(level);
  return "solution-" + std::string(number.size() < 3 ? 3 - number.size() : 0, '0') + number +
         ".vtu";
}

std::string collection_of_levels(int count) {
  std::string xml =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (int level = 1; level <= count; ++level) {
    xml += "<DataSet timestep=\"" + std::to_string(level) + "\" file=\"" + level_file(level) +
           "\"/>\n";
  }
  return xml + "</Collection>\n</VTKFile>\n";
}

}  // namespace

ResultFolder::ResultFolder(const CommandLine& line, const ProblemFile& file)
    : path_(line.out.value_or(std::filesystem::path("results") / file.name)),
      no_vtu_(line.no_vtu),
      vtu_every_level_(line.vtu_every_level),
      album_(file.problem.model()) {}

void ResultFolder::add_level(const RunRecord& run, const Computation& computation) {
  {
    const detail::Phase phase("writing tables");
    std::error_code error;
    std::filesystem::create_directories(path_, error);
    if (error) {
      throw ComputationError("cannot make the folder " + detail::quote(path_.string()) + ": " +
                             error.message());
    }
    detail::replace_file(path_ / "levels.csv", levels_csv(run.levels));
    if (++saved_levels_ == 1) remove_stale_files();
    detail::replace_file(path_ / "summary.json", summary_json(run));
  }
  if (vtu_every_level_) {
    const detail::Phase phase("writing VTU");
    computation.write_vtu(path_ / level_file(run.levels.back().level));
    detail::replace_file(path_ / "solution.pvd", collection_of_levels(run.levels.back().level));
  }
  const detail::Phase phase("report");
  album_.add(computation);
}

// An earlier run's pictures beside this run's table would mislead.
void ResultFolder::remove_stale_files() const {
  std::error_code ignored;
  if (std::filesystem::remove(path_ / "solution.pvd", ignored)) {
    for (int level = 1; std::filesystem::remove(path_ / level_file(level), ignored);) ++level;
  }
  for (const char* name : {"summary.json", "solution.vtu", "report.html"}) {
    std::filesystem::remove(path_ / name, ignored);
  }
}

void ResultFolder::finish(RunRecord& run, const Computation& computation) {
  if (saved_levels_ == 0) return;
  const auto attempt = [&](const char* name, const auto& write) {
    try {
      const detail::Phase phase(name);
      write();
    } catch (const std::exception&) {
      if (run.status != Status::failed) run.failure = describe_current_exception();
      run.status = Status::failed;
    }
  };
  if (!no_vtu_) attempt("writing VTU", [&] { computation.write_vtu(path_ / "solution.vtu"); });
  attempt("report", [&] {
    detail::replace_file(path_ / "report.html", report_html(run, album_.json(computation)));
  });
  attempt("writing tables",
          [&] { detail::replace_file(path_ / "summary.json", summary_json(run)); });
}

}  // namespace pudwr::app
