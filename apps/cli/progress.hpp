// A line on the terminal that says what a long level is doing.
#pragma once

#include <string_view>

#include "fem/support/timing.hpp"

namespace pudwr::app {

class ProgressLine {
 public:
  /// It stays silent unless the standard output is a terminal.
  explicit ProgressLine(bool wanted);

  void show(std::size_t level, std::string_view phase);
  /// Wipes the line, and starts the next level's clock.
  void clear();

 private:
  bool enabled_;
  detail::Stopwatch level_watch_;
  double shown_at_ = 0;
};

}  // namespace pudwr::app
