#include "apps/cli/watchdog.hpp"

#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/json_output.hpp"
#include "pudwr/process.hpp"

namespace pudwr::app {

void Watchdog::save(const std::function<ExitMessage()>& save) {
  const auto paused = ticker_.pause();
  exit_message_ = save();
}

void Watchdog::disarm() {
  const auto paused = ticker_.pause();
  exit_message_.reset();
}

void Watchdog::set_deadline(double seconds, const ExitMessage& late) {
  const auto paused = ticker_.pause();
  late_message_ = late;
  deadline_ = watch_.seconds() + seconds;
}

void Watchdog::act() {
  constexpr double grace_seconds = 1.2;
  interrupt_if_orphaned();
  if (!exit_message_) return;
  if (was_interrupted() && !since_signal_) since_signal_.emplace();
  const bool is_late = watch_.seconds() > deadline_ + grace_seconds;
  if (!is_late && !(since_signal_ && since_signal_->seconds() >= grace_seconds)) return;
  const ExitMessage& last = is_late ? late_message_ : *exit_message_;
  std::cerr << "\n" << last.message;
  std::cout << last.answer << std::flush;
  try {
    if (last.folder != nullptr) last.folder->write("summary.json", last.summary);
  } catch (const std::exception&) {
    std::cerr << "error: " << describe_current_exception() << "\n";
  }
  set_json_output(last.summary);
  set_json_failure(is_late ? "limit_reached" : "failed", last.message);
  finish_json_output();
  std::_Exit(is_late ? limit_before_tolerance : computation_failed);
}

}  // namespace pudwr::app
