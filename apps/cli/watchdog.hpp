// Ends the program, with the results so far, if the computation does not react to an interrupt or
// to its deadline in time. That happens in long calls of other libraries, and while the problem is
// read and meshed, where no budget is polled.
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
    OutputFolder* folder = nullptr;                // if there is one, it gets the summary
    std::string summary{};
    std::string answer{};  // for standard output
  };

  /// Runs `save` without being cut short. It returns the output for an interrupt from then on.
  void save(const std::function<ExitMessage()>& save);
  /// Sets the output, with exit status 3, in case the computation is still busy after `seconds`.
  void set_deadline(double seconds, const ExitMessage& late);
  /// Called when the computation has ended by itself.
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
