#include "apps/cli/last_resort.hpp"

#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/process.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

void LastResort::save(const std::function<Farewell()>& save) {
  const auto paused = ticker_.pause();
  farewell_ = save();
}

void LastResort::stand_down() {
  const auto paused = ticker_.pause();
  farewell_.reset();
}

void LastResort::act() {
  constexpr double seconds_of_patience = 1.2;
  if (!farewell_ || !was_interrupted()) return;
  if (!since_signal_) since_signal_.emplace();
  if (since_signal_->seconds() < seconds_of_patience) return;
  std::cerr << "\n" << farewell_->message;
  try {
    if (!farewell_->file.empty()) replace_file(farewell_->file, farewell_->contents);
  } catch (const std::exception&) {
    std::cerr << "error: " << describe_current_exception() << "\n";
  }
  std::_Exit(computation_failed);
}

}  // namespace pudwr::app
