// The command line.
#pragma once

#include <filesystem>
#include <optional>

#include "apps/reader/problem_file.hpp"

namespace pudwr::app {

struct CommandLine {
  std::string command;  // solve, run, list, show, check, help or version
  std::string problem;
  Overrides overrides;
  std::string sweep;
  std::string compare;
  std::optional<std::filesystem::path> out;
  int threads = 0;
  int jobs = 0;  // 0 if a sweep solves its values in turn, each starting from the last solution
  bool quiet = false;
  bool timings = false;
  bool json = false;
  bool no_vtu = false;
  bool vtu_every_level = false;
};

/// Takes the words after the program's name. Throws InputError.
CommandLine parse_command_line(const std::vector<std::string>& words);

std::string usage();

}  // namespace pudwr::app
