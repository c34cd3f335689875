#include "apps/cli/last_resort.hpp"

#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/process.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

void LastResort::save(const std::function<ExitMessage()>& save) {
  const auto paused = ticker_.pause();
  exit_message_ = save();
}

void LastResort::stand_down() {
  const auto paused = ticker_.pause();
  exit_message_.reset();
}

void LastResort::act() {
  constexpr double seconds_of_patience = 1.2;
  if (!exit_message_ || !was_interrupted()) return;
  if (!since_signal_) since_signal_.emplace();
  if (since_signal_->seconds() < seconds_of_patience) return;
  std::cerr << "\n" << exit_message_->message;
  try {
    if (!exit_message_->file.empty()) replace_file(exit_message_->file, exit_message_->contents);
  } catch (const std::exception&) {
    std::cerr << "error: " << describe_current_exception() << "\n";
  }
  std::_Exit(computation_failed);
}

}  // namespace pudwr::app
