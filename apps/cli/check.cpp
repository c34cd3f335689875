#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/output/numbers.hpp"
#include "apps/reader/adapt_keys.hpp"
#include "apps/report/mesh_drawing.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

void print_fact(const std::string& topic, const std::string& text) {
  std::cout << pad(topic, -10) << text << "\n";
}

/// Loads and validates a problem. A file that fails for `run` but works for `solve`, which chooses
/// the degree itself, is accepted with a warning.
ProblemFile checked_problem(const CommandLine& line) {
  ProblemFile file = load_problem(line.problem, line.overrides);
  try {
    start_computation(file);
  } catch (const InputError& error) {
    if (file.options.digits || line.overrides.adapt.contains("degree")) throw;
    Overrides overrides = line.overrides;
    overrides.wants_digits = true;
    file = load_problem(line.problem, overrides);
    start_computation(file);
    file.warnings.push_back(std::string("solve takes this file, but run does not: ") +
                            error.what());
  }
  return file;
}

void draw_mesh(const ProblemFile& file, const std::filesystem::path& path) {
  OutputFolder folder(path, file.inputs);
  folder.require_replaceable({"mesh.svg"});
  folder.write("mesh.svg", mesh_svg(mesh_of(file.problem)));
  print_note_on_copies(folder);
  print_fact("picture", (path / "mesh.svg").string());
}

}  // namespace

ExitStatus check_command(const CommandLine& line) {
  const ProblemFile file = checked_problem(line);
  print_warnings(file.warnings);
  for (const auto& [topic, text] :
       describe(file.problem, file.options.digits ? 0 : file.options.degree)) {
    print_fact(topic, text);
  }
  for (const auto& [key, value] : describe_options(file.options)) {
    if (file.options.digits && !applies_with_digits(key)) continue;
    print_fact("adapt", std::string(key).append(" = ").append(value));
  }
  for (const Unknown& unknown : file.search ? file.search->unknowns : std::vector<Unknown>()) {
    print_fact("find", unknown.name + " from " + to_text(unknown.low) + " to " +
                           to_text(unknown.high) + ", first " + to_text(unknown.guess));
  }
  if (!file.unused_keys.empty()) {
    print_fact("unused", join(file.unused_keys) + ", since digits are asked for");
  }
  if (line.out) draw_mesh(file, *line.out);
  std::cout << line.problem << " is valid.\n";
  return done;
}

}  // namespace pudwr::app
