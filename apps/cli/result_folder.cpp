#include "apps/cli/result_folder.hpp"

#include "apps/cli/commands.hpp"
#include "apps/output/columns.hpp"
#include "apps/output/summary.hpp"
#include "apps/report/history.hpp"
#include "apps/report/layer_section.hpp"
#include "apps/report/mode_section.hpp"
#include "apps/report/profile_section.hpp"
#include "apps/report/report.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::app {
namespace {

/// The text of a ParaView collection (.pvd) that lists the series' files, from number 1 on, at
/// these times.
std::string collection_at(const std::vector<double>& times) {
  std::string xml =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  int number = 0;
  for (const double time : times) {
    xml += "<DataSet timestep=\"" + to_exact_text(time) + "\" file=\"" + series_file(++number) +
           "\"/>\n";
  }
  return xml + "</Collection>\n</VTKFile>\n";
}

void write_series(OutputFolder& folder, const Computation& computation) {
  const std::vector<double> times = computation.frame_times();
  for (int i = 0; i < std::ssize(times); ++i) {
    folder.write_with(series_file(i + 1),
                      [&](const std::filesystem::path& file) { computation.write_frame(i, file); });
  }
  folder.write("solution.pvd", collection_at(times));
}

void write_modes(OutputFolder& folder, const Computation& computation) {
  const std::vector<int> numbers = computation.mode_numbers();
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    folder.write_with(mode_file(numbers[i]),
                      [&](const std::filesystem::path& file) { computation.write_frame(i, file); });
  }
}

/// Whether this is an output file of a single run, to be removed when a new run starts. The tables
/// of sweeps and comparisons are left alone.
bool is_file_of_a_run(const std::string& name) {
  return name.starts_with("solution") || name.starts_with("mode-") || name == "history.csv" ||
         name == "report.html" || is_profile_file(name);
}

}  // namespace

ResultFolder::ResultFolder(const CommandLine& line, const ProblemFile& file, bool has_time)
    : files(folder_for(line, file), file.inputs),
      no_vtu_(line.no_vtu),
      vtu_every_level_(line.vtu_every_level) {
  files.require_replaceable({"levels.csv", "summary.json", "report.html",
                             has_time ? "history.csv" : "", no_vtu_ ? "" : "solution.vtu",
                             vtu_every_level_ || (has_time && !no_vtu_) ? "solution.pvd" : ""});
  for (const std::string& name : file.problem.profile_names()) {
    files.require_replaceable({profile_file(name)});
  }
}

void ResultFolder::write_vtu(const std::string& name, const Computation& computation) {
  files.write_with(name, [&](const std::filesystem::path& file) { computation.write_vtu(file); });
}

void ResultFolder::write_tables(RunRecord& run) {
  files.write("levels.csv", levels_csv(run.levels));
  run.files = files.written();
  files.write("summary.json", summary_json(run));
}

void ResultFolder::add_level(RunRecord& run, const Computation& computation) {
  {
    const Phase phase("writing tables");
    if (computation.has_time()) {
      files.write("history.csv", history_csv(computation.history(), run.levels.back()));
    }
    if (saved_levels_ == 0) files.remove_earlier(is_file_of_a_run);
    write_tables(run);
    ++saved_levels_;
  }
  if (vtu_every_level_ && !computation.has_time()) {
    const Phase phase("writing VTU");
    write_vtu(series_file(run.levels.back().level), computation);
    std::vector<double> levels;
    for (const Level& level : run.levels) levels.push_back(level.level);
    files.write("solution.pvd", collection_at(levels));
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
  if (!no_vtu_) attempt("writing VTU", [&] { write_vtu("solution.vtu", computation); });
  if (!no_vtu_) attempt("writing VTU", [&] { write_modes(files, computation); });
  if (!no_vtu_ && computation.has_time()) {
    attempt("writing VTU", [&] { write_series(files, computation); });
  }
  std::vector<drawing::Profile> profiles;
  attempt("profiles", [&] {
    profiles = drawing::profiles_of(computation);
    for (const drawing::Profile& profile : profiles) {
      files.write(profile_file(profile.name), profile_csv(profile));
    }
  });
  attempt("report", [&] {
    files.write(
        "report.html",
        report_html(run, album_.json(computation),
                    profile_section(profiles, computation.has_time()) + mode_section(computation) +
                        layer_section(computation) + time_section(computation)));
  });
  attempt("writing tables", [&] { write_tables(run); });
  print_note_on_copies(files);
}

}  // namespace pudwr::app
