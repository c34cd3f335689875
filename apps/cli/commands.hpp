// The program's commands. They print, and return the exit status.
#pragma once

#include "apps/cli/arguments.hpp"

namespace pudwr::app {

enum ExitStatus : int {
  done = 0,
  computation_failed = 1,
  bad_input = 2,
  limit_before_tolerance = 3
};

ExitStatus run_command(const CommandLine& line);
ExitStatus sweep_command(const CommandLine& line);
ExitStatus compare_command(const CommandLine& line);
ExitStatus check_command(const CommandLine& line);

void print_warnings(const std::vector<std::string>& warnings);
void print_unused_keys(const ProblemFile& file);

}  // namespace pudwr::app
