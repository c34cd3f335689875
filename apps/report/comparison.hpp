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

/// The column of the compared option, then the columns of levels.csv.
std::string comparison_csv(const Comparison& comparison);
/// The table's row for a run's last level, or the heading if `run` is null.
std::vector<std::string> comparison_row(const Comparison& comparison, const ComparedRun* run);
std::string comparison_html(const Comparison& comparison);

}  // namespace pudwr::app
