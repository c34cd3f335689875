// From a problem file, or the name of a bundled one, to a Problem and its Options.
#pragma once

#include "apps/reader/mesh_sections.hpp"
#include "pudwr/options.hpp"
#include "pudwr/problem.hpp"

namespace pudwr::app {

/// What the command line changes in a file.
struct Overrides {
  std::vector<std::string> definitions{};      // NAME=EXPRESSION
  std::map<std::string, std::string> adapt{};  // by key
};

struct ProblemFile {
  std::string name;
  std::string text;
  Overrides overrides;
  Problem problem;
  Options options;
  std::vector<std::string> warnings;
};

/// These throw InputError; what they return can be given to a Computation.
ProblemFile parse_problem(const Source& source, const Overrides& overrides,
                          const MeshLoader& load_mesh);
/// A file goes before a bundled problem of its name.
ProblemFile load_problem(const std::string& file_or_name, const Overrides& overrides = {});

}  // namespace pudwr::app
