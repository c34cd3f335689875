// What a sweep has found so far.
#pragma once

#include "apps/reader/problem_file.hpp"

namespace pudwr::app {

struct SweepRow {
  /// From best to worst.
  enum class Outcome { tolerance_met, limit_reached, bad_input, failed };

  struct Answer {
    std::string goal{};
    double value = 0;
    double error_bar = 0;  // NaN if there is none
    std::string text{};    // as it is printed
  };

  double value = 0;
  Outcome outcome = Outcome::failed;
  /// The verdict on the run, or why there is no answer.
  std::string message{};
  /// One for each goal, or none.
  std::vector<Answer> answers{};
  std::int64_t dofs = 0;
  double seconds = 0;
  std::vector<std::string> file_warnings{};
  std::vector<std::string> warnings{};
  std::string summary{};  // for --json
  bool lacked_memory = false;

  bool has_answer() const { return !answers.empty(); }
  /// The outcome as summary.json names it.
  const char* status() const {
    constexpr std::array words{"tolerance_met", "limit_reached", "bad_input", "failed"};
    return words[static_cast<int>(outcome)];
  }
};

struct SweepRecord {
  std::string name;
  /// The file at any one value of the sweep. All values share its text, options and goal names.
  ProblemFile file;
  std::size_t planned_rows = 0;
  std::vector<SweepRow> rows{};
};

}  // namespace pudwr::app
