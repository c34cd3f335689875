// From a problem file, or the name of a bundled one, to a Problem and its Options.
#pragma once

#include <cmath>
#include <filesystem>

#include "apps/reader/mesh_sections.hpp"
#include "pudwr/computation.hpp"
#include "pudwr/options.hpp"
#include "pudwr/problem.hpp"
#include "pudwr/search.hpp"

namespace pudwr::app {

/// What the command line changes in a file.
struct Overrides {
  std::vector<std::string> definitions{};      // NAME=EXPRESSION
  std::map<std::string, std::string> adapt{};  // by key
  bool wants_digits = false;                   // set by `pudwr solve`
};

struct ProblemFile {
  std::string name;
  std::string path;
  std::string text;
  Overrides overrides;
  Problem problem;
  Options options;
  std::vector<std::string> warnings;
  /// The keys of [adapt], and "[weights]", that are ignored because digits are asked for.
  std::vector<std::string> unused_keys{};
  double max_memory = INFINITY;  // in bytes; not in Options, since it limits the whole process
  std::vector<std::filesystem::path> inputs{};  // all files that were read

  std::optional<Search> search{};  // if set, `problem` is the search's starting point
  std::vector<std::string>
      reported{};  // the names of the goals and unknowns, in the answer's order

  /// Whether the user asked for digits or a tolerance. If not, a run is expected to end at one of
  /// its limits.
  bool asks_accuracy() const { return options.digits || options.tolerance > 0; }
};

/// Called with max_seconds as soon as that is known, which is before any table is read or mesh is
/// made.
using TimeLimitObserver = std::function<void(double seconds)>;

/// Parses a problem file. Throws InputError. A search keeps copies of the loaders.
ProblemFile parse_problem(const Source& source, const Overrides& overrides,
                          const MeshLoader& load_mesh, const FileLoader& load_file = {},
                          const TimeLimitObserver& observe = {});
/// Throws InputError, naming the file, for a mistake in the problem as a whole. The seconds that
/// were spent on reading are taken off max_seconds.
Computation start_computation(const ProblemFile& file, double seconds_spent = 0);

/// Loads a problem by path or bundled name; a file takes precedence. "-" is the standard input.
ProblemFile load_problem(const std::string& file_or_name, const Overrides& overrides = {},
                         const TimeLimitObserver& observe = {});

}  // namespace pudwr::app
