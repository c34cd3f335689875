#include "apps/cli/last_resort.hpp"

#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/json_output.hpp"
#include "apps/cli/process.hpp"

namespace pudwr::app {

void LastResort::save(const std::function<ExitMessage()>& save) {
  const auto paused = ticker_.pause();
  exit_message_ = save();
}

void LastResort::stand_down() {
  const auto paused = ticker_.pause();
  exit_message_.reset();
}

void LastResort::set_deadline(double seconds, const ExitMessage& late) {
  const auto paused = ticker_.pause();
  late_message_ = late;
  deadline_ = watch_.seconds() + seconds;
}

void LastResort::act() {
  constexpr double seconds_of_patience = 1.2;
  interrupt_if_orphaned();
  if (!exit_message_) return;
  if (was_interrupted() && !since_signal_) since_signal_.emplace();
  const bool is_late = watch_.seconds() > deadline_ + seconds_of_patience;
  if (!is_late && !(since_signal_ && since_signal_->seconds() >= seconds_of_patience)) return;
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
