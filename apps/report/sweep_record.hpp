// What a sweep has found so far.
#pragma once

#include "apps/reader/problem_file.hpp"

namespace pudwr::app {

struct SweepRow {
  /// From best to worst.
  enum class Outcome { tolerance_met, limit_reached, bad_input, failed };

  double value = 0;
  Outcome outcome = Outcome::failed;
  /// The verdict on the run, or why there is no answer.
  std::string message{};
  /// The level that holds the answer, if there is one.
  std::optional<Level> last{};
  std::vector<std::string> warnings{};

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
