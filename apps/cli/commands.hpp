// The program's commands. They print, and return the exit status.
#pragma once

#include "apps/cli/arguments.hpp"
#include "apps/cli/output_folder.hpp"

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

/// The cause of the exception that is being handled, in words for the user.
std::string describe_current_exception();
void print_warnings(const std::vector<std::string>& warnings);
void print_unused_keys(const ProblemFile& file);
/// Prints where the files of earlier runs were moved, if any could not safely be replaced.
void print_note_on_copies(const OutputFolder& folder);
/// The results folder: the value of --out, or else results/NAME.
std::filesystem::path folder_for(const CommandLine& line, const ProblemFile& file);

}  // namespace pudwr::app
