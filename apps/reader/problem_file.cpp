#include "apps/reader/problem_file.hpp"

#include <algorithm>
#include <deque>
#include <iostream>

#include "apps/reader/adapt_keys.hpp"
#include "apps/reader/bundled.hpp"
#include "apps/reader/constraint_section.hpp"
#include "apps/reader/find_section.hpp"
#include "apps/reader/limits.hpp"
#include "apps/reader/problem_sections.hpp"
#include "apps/reader/profile_entry.hpp"
#include "apps/reader/table_section.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

namespace fs = std::filesystem;

constexpr int default_digits = 6;

bool is_absent(const fs::path& path) {
  std::error_code error;
  return fs::status(path, error).type() == fs::file_type::not_found;
}

Mesh mesh_beside(const fs::path& problem, const std::string& name) {
  const fs::path file = problem.parent_path() / name;
  if (is_absent(file) && std::ranges::count(bundled_meshes(), name) > 0) {
    throw InputError("there is no file " + quote(file.string()) +
                     ". For the bundled mesh of that name, write 'bundled = " + name + "' instead");
  }
  return Mesh::read_gmsh(file);
}

/// The value of each key of [adapt]; the command line overrides the file. The command line's texts
/// are stored in `arguments`, since the tokens point into them.
std::map<std::string, std::vector<Token>> adapt_values(const Document& document,
                                                       const Overrides& overrides,
                                                       std::deque<Source>& arguments) {
  std::map<std::string, std::vector<Token>> adapt;
  for (const auto& [key, entry] : by_keyword(document.entries("adapt"), adapt_keys())) {
    adapt[key] = entry->value;
  }
  for (const auto& [key, value] : overrides.adapt) {
    adapt[key] = read_value(arguments.emplace_back(Source{option_name(key), decode_text(value)}));
  }
  return adapt;
}

/// Passes max_seconds to `observe` early. A mistake is ignored here, and reported later when all
/// options are read.
void report_time_limit(const Document& document, const Scope& scope, const Overrides& overrides,
                       const TimeLimitObserver& observe) {
  if (!observe) return;
  try {
    std::deque<Source> arguments;
    auto adapt = adapt_values(document, overrides, arguments);
    std::erase_if(adapt, [](const auto& entry) { return entry.first != "max_seconds"; });
    if (adapt.empty()) return;
    Scope copy = scope;  // an error would leave the scope in mid-evaluation
    observe(read_options(adapt, copy).max_seconds.value_or(INFINITY));
  } catch (const InputError&) {
    return;
  }
}

/// A problem file that has been read up to the construction of its Problem.
struct Reading {
  Reading(const Source& source, const std::vector<std::string>& definitions,
          const MeshLoader& load_mesh, const FileLoader& load_file,
          const std::function<void(const Reading&)>& after_definitions = {})
      : document(source) {
    for (const Entry& entry : document.entries("definitions")) scope.define(entry);
    for (const std::string& definition : definitions) {
      scope.redefine(read_entry(arguments.emplace_back(Source{"--set", decode_text(definition)})));
    }
    for (const char* section : {"goals", "definitions"}) {
      for (const Entry& entry : document.entries(section)) scope.find_parameters(entry);
    }
    if (after_definitions) after_definitions(*this);
    mesh = std::make_unique<Mesh>(read_mesh(load_mesh, load_file));
    define_multipliers(document, scope);
    problem = std::make_unique<Problem>(read_problem_sections(document, scope, *mesh));
    read_constraints(document, scope, *problem);
    read_profiles(document, scope, *problem);
  }
  Mesh read_mesh(const MeshLoader& load_mesh, const FileLoader& load_file) {
    read_tables(document, scope, load_file);
    Mesh read = read_mesh_sections(document, scope, load_mesh, load_file);
    scope.note_sizes();
    return read;
  }

  const Document document;
  std::deque<Source> arguments;  // tokens point into these sources
  Scope scope;
  std::unique_ptr<Mesh> mesh;
  std::unique_ptr<Problem> problem;
};

void add_search(ProblemFile& file, Reading& first, const Source& source,
                const MeshLoader& load_mesh, const FileLoader& load_file) {
  file.reported = file.problem.goal_names();
  file.search = read_search(first.document, first.scope);
  if (!file.search) return;
  file.search->varies_only_goals =
      varies_only_goals(*file.search, first.document, file.overrides.definitions);
  for (const DerivedGoal& goal : read_trial(first.document, first.scope, file.problem).derived) {
    file.reported.push_back(goal.name);
  }
  for (const Unknown& unknown : file.search->unknowns) file.reported.push_back(unknown.name);
  file.search->state = [=, given = file.overrides.definitions](const Search::Values& values) {
    std::vector<std::string> definitions = given;
    for (const auto& [name, value] : values) {
      definitions.push_back(name + "=" + to_exact_text(value));
    }
    Reading reading(source, definitions, load_mesh, load_file);
    return read_trial(reading.document, reading.scope, *reading.problem);
  };
}

Source source_at(const std::string& path) {
  if (path != "-") return {path, decode_text(read_file(path, max_problem_file_bytes))};
  static const std::string text = [] {  // kept, since a sweep reads the problem repeatedly
    std::string bytes(max_problem_file_bytes + 1, 0);
    bytes.resize(std::cin.read(bytes.data(), std::ssize(bytes)).gcount());
    if (std::ssize(bytes) > max_problem_file_bytes) {
      throw InputError("the standard input is longer than the limit of 1 MiB");
    }
    return decode_text(bytes);
  }();
  return {"stdin", text};
}

}  // namespace

ProblemFile parse_problem(const Source& source, const Overrides& overrides,
                          const MeshLoader& load_mesh, const FileLoader& load_file,
                          const TimeLimitObserver& observe) {
  Reading reading(source, overrides.definitions, load_mesh, load_file, [&](const Reading& so_far) {
    report_time_limit(so_far.document, so_far.scope, overrides, observe);
  });
  const Document& document = reading.document;
  const auto adapt = adapt_values(document, overrides, reading.arguments);

  ProblemFile file{fs::path(source.name).stem().string(),
                   source.name,
                   source.text,
                   overrides,
                   *reading.problem,
                   read_options(adapt, reading.scope),
                   reading.mesh->warnings()};
  add_search(file, reading, source, load_mesh, load_file);
  if (adapt.contains("max_memory")) file.max_memory = read_size(adapt.at("max_memory"));
  if (overrides.wants_digits || file.search) {
    file.options.digits = file.options.digits.value_or(default_digits);
  }
  for (const std::string& key : adapt_keys()) {
    if (file.options.digits && adapt.contains(key) && !applies_with_digits(key)) {
      file.unused_keys.push_back(key);
    }
  }
  if (file.options.digits && !document.entries("weights").empty()) {
    file.unused_keys.emplace_back("[weights]");
  }
  if (!overrides.definitions.empty() && !document.entries("reference").empty()) {
    file.warnings.emplace_back(
        "--set changes the problem, so its [reference] may be stale, and with it 'error' and "
        "'I_eff'");
  }
  return file;
}

Computation start_computation(const ProblemFile& file, double seconds_spent) {
  Options options = file.options;
  if (options.max_seconds) options.max_seconds = std::max(0., *options.max_seconds - seconds_spent);
  try {
    return Computation(file.problem, options);
  } catch (const InputError& error) {  // the error belongs to no single line
    throw InputError(file.path + ": " + error.what());
  }
}

ProblemFile load_problem(const std::string& file_or_name, const Overrides& overrides,
                         const TimeLimitObserver& observe) {
  // A time limit on the command line starts now, so that it also covers waiting for the problem's
  // text.
  const Source nothing{};
  report_time_limit(Document(nothing), Scope(), overrides, observe);
  const bool is_bundled = embedded_files().contains(file_or_name + ".ini");
  std::error_code unknown;
  if (is_bundled && !fs::is_regular_file(file_or_name, unknown)) {
    return parse_problem({file_or_name + ".ini", std::string(bundled_text(file_or_name))},
                         overrides, Mesh::read_gmsh, {}, observe);
  }
  if (file_or_name != "-" && is_absent(file_or_name)) {
    std::vector<std::string> names = bundled_problems();
    if (!is_absent(file_or_name + ".ini")) names = {file_or_name + ".ini"};
    throw InputError("there is no file or bundled problem " + quote(file_or_name) +
                     suggest(fs::path(file_or_name).stem().string(), names));
  }
  const auto inputs = std::make_shared<std::vector<fs::path>>(1, file_or_name);
  ProblemFile file = parse_problem(
      source_at(file_or_name), overrides,
      [=](const std::string& name) { return mesh_beside(file_or_name, name); },
      [=](const std::string& name) {
        return read_file(inputs->emplace_back(fs::path(file_or_name).parent_path() / name),
                         max_table_file_bytes);
      },
      observe);
  file.inputs = *inputs;
  return file;
}

}  // namespace pudwr::app
