// What the result files say about a run.
#pragma once

#include "apps/reader/problem_file.hpp"
#include "pudwr/level.hpp"

namespace pudwr::app {

enum class Status { running, tolerance_met, limit_reached, failed };

struct RunRecord {
  const ProblemFile& file;
  const std::vector<Level>& levels;  // at least one
  Status status = Status::running;
  std::string failure{};
  std::vector<std::string> files{};  // the files that the run has written so far
};

}  // namespace pudwr::app
