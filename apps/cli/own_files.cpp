#include "apps/cli/own_files.hpp"

#include <algorithm>
#include <fstream>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

namespace fs = std::filesystem;

std::string start_of(const fs::path& file) {
  std::string text(1 << 16, 0);
  std::ifstream stream(file, std::ios::binary);
  text.resize(stream.read(text.data(), std::ssize(text)).gcount());
  return text;
}

bool is_in_series(const std::string& name) {
  return name.size() >= 16 && name.starts_with("solution-") && name.ends_with(".vtu") &&
         name.find_first_not_of("0123456789", 9) == name.size() - 4;
}

/// By how it starts. Files that others could have written alike need a summary of ours beside them.
bool is_ours(const std::string& name, const std::string& text, const std::string& summary) {
  const auto holds = [](const std::string& whole, const char* part) {
    return whole.find(part) != std::string::npos;
  };
  const bool has_run = holds(summary, "\"pudwr_version\"");
  const std::string heading = text.substr(0, text.find('\n'));
  if (name == "summary.json") return has_run;
  if (name == "levels.csv") return heading.starts_with("level,cells,dofs,");
  if (name == "compare.csv") return holds(heading, ",level,cells,dofs,");
  if (name == "sweep.csv") return holds(heading, ",status,") && holds(heading, ".error_bar");
  if (name == "report.html") {
    return holds(text, "rror bars are estimates") || (has_run && holds(text, "pudwr"));
  }
  if (name == "history.csv") {
    return has_run && holds(summary, "\"eta_time\"") && heading.starts_with("t,");
  }
  return has_run && text.starts_with("<?xml version=\"1.0\"");
}

}  // namespace

OwnFiles::OwnFiles(fs::path folder, const std::vector<fs::path>& inputs)
    : folder_(std::move(folder)) {
  const std::vector<std::string> names{"summary.json", "levels.csv",  "sweep.csv",
                                       "report.html",  "history.csv", "solution.vtu",
                                       "solution.pvd", "compare.csv"};
  std::error_code ignored;
  const std::string summary =
      fs::is_regular_file(folder_ / names[0], ignored) ? start_of(folder_ / names[0]) : "";
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_, ignored)) {
    const std::string name = entry.path().filename().string();
    if (!entry.is_regular_file(ignored) ||
        (std::ranges::count(names, name) == 0 && !is_in_series(name))) {
      continue;
    }
    const bool is_input = std::ranges::any_of(inputs, [&](const fs::path& input) {
      return fs::equivalent(input, entry.path(), ignored);
    });
    (!is_input && is_ours(name, start_of(entry.path()), summary) ? ours_ : foreign_)
        .push_back(name);
  }
}

void OwnFiles::require_free(const std::vector<std::string>& names) const {
  for (const std::string& name : foreign_) {
    if (std::ranges::count(names, is_in_series(name) ? "solution.pvd" : name) == 0) continue;
    throw InputError(
        "the results would replace " + quote((folder_ / name).string()) +
        ", which is an input or was not written by pudwr. Name another folder with --out");
  }
}

void OwnFiles::remove_all_but(const std::string& name) const {
  std::error_code ignored;
  for (const std::string& old : ours_) {
    if (old != name) fs::remove(folder_ / old, ignored);
  }
}

}  // namespace pudwr::app
