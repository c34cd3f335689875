// A computation hears of Ctrl-C and of its deadline only now and then. This ends one that is inside
// a long phase.
#pragma once

#include <cmath>
#include <optional>

#include "apps/cli/output_folder.hpp"
#include "apps/cli/ticker.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::app {

class LastResort {
 public:
  struct ExitMessage {
    std::string message = "error: interrupted\n";  // for standard error
    OutputFolder* folder = nullptr;                // if there is one, it gets the summary
    std::string summary{};
    std::string answer{};  // for standard output
  };

  /// Runs `save` without being cut short. It returns what to leave behind from then on.
  void save(const std::function<ExitMessage()>& save);
  /// What to leave behind, with status 3, if the computation is still busy so many seconds from
  /// now.
  void set_deadline(double seconds, const ExitMessage& late);
  /// The computation has ended by itself.
  void stand_down();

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
