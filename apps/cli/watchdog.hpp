// Ends the program, with the results so far, if the computation does not react in time to an
// interrupt or to its deadline. That happens in long calls of other libraries, and while the
// problem is read and meshed, where the time limit is not checked.
#pragma once

#include <cmath>
#include <optional>

#include "apps/cli/output_folder.hpp"
#include "apps/cli/ticker.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::app {

class Watchdog {
 public:
  struct ExitMessage {
    std::string message = "error: interrupted\n";  // for standard error
    OutputFolder* folder = nullptr;                // if not null, summary.json is written there
    std::string summary{};
    std::string answer{};  // for standard output
  };

  /// Runs `save`, during which the watchdog cannot end the program. `save` returns what to output
  /// if the program is interrupted later.
  void save(const std::function<ExitMessage()>& save);
  /// If the computation is still running after `seconds`, the watchdog outputs `late` and exits
  /// with status 3.
  void set_deadline(double seconds, const ExitMessage& late);
  /// Turns the watchdog off. Call this when the computation has ended by itself.
  void disarm();

 private:
  void act();

  std::optional<ExitMessage> exit_message_ = ExitMessage{};
  std::optional<Stopwatch> since_signal_;
  ExitMessage late_message_;
  double deadline_ = INFINITY;
  Stopwatch watch_;
  Ticker ticker_{[this] { act(); }};
};

}  // namespace pudwr::app
