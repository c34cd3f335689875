// The table and the report of --compare.
#pragma once

#include "apps/reader/problem_file.hpp"

namespace pudwr::app {

struct ComparedRun {
  std::string value;
  ProblemFile file;
  std::vector<Level> levels{};
  std::string verdict{};
};

struct Comparison {
  std::string key;
  std::vector<ComparedRun> runs{};
};

/// The key's column, then those of levels.csv.
std::string comparison_csv(const Comparison& comparison);
/// For a run's last level: a row of the table, or with none its heading.
std::vector<std::string> comparison_row(const Comparison& comparison, const ComparedRun* run);
std::string comparison_html(const Comparison& comparison);

}  // namespace pudwr::app
