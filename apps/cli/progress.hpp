// Shows what a slow level is doing: as one updated line on a terminal, otherwise as occasional
// lines on standard error.
#pragma once

#include <string_view>

#include "apps/cli/ticker.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::app {

class ProgressLine {
 public:
  explicit ProgressLine(bool wanted);

  /// Sets the level and phase to show. The text of `phase` is not copied, so it must outlive this
  /// object.
  void show(std::size_t level, std::string_view phase);
  /// Shows the progress of a pass through the time steps.
  void show_steps(std::size_t done, std::size_t all);
  /// Wipes the line, and starts the next level's clock.
  void clear();

 private:
  void print();

  bool wanted_;
  bool on_terminal_;
  Stopwatch level_watch_;
  std::size_t level_ = 0;
  std::string_view phase_;
  Stopwatch pass_watch_;  // started when the pass's first time step was done
  std::size_t steps_done_ = 0;
  std::size_t steps_ = 0;
  double shown_at_ = 0;
  Ticker ticker_{[this] { print(); }};
};

}  // namespace pudwr::app
