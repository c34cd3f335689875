#include "apps/cli/progress.hpp"

#include <unistd.h>

#include <cstdio>

namespace pudwr::app {

constexpr const char* wipe_line = "\r\033[K";

ProgressLine::ProgressLine(bool wanted)
    : wanted_(wanted), on_terminal_(isatty(STDOUT_FILENO) != 0) {}

void ProgressLine::show(std::size_t level, std::string_view phase) {
  const auto paused = ticker_.pause();
  level_ = level;
  phase_ = phase;
}

void ProgressLine::show_steps(std::size_t done, std::size_t all) {
  const auto paused = ticker_.pause();
  if (done == 1) pass_watch_ = {};
  steps_done_ = done;
  steps_ = all;
}

// Prints without allocating, since memory may be running out.
void ProgressLine::print() {
  const double seconds = level_watch_.seconds();
  // If the output is not a terminal, a line is printed after 2, 6, 14, ... seconds.
  if (!wanted_ || phase_.empty() || seconds < (on_terminal_ ? 0.5 : 2 * shown_at_ + 2)) return;
  shown_at_ = seconds;
  std::FILE* const stream = on_terminal_ ? stdout : stderr;
  std::fprintf(stream, "%slevel %zu: %.1f s, ", on_terminal_ ? wipe_line : "", level_, seconds);
  if (steps_done_ > 1 && steps_done_ < steps_) {
    const double pace = pass_watch_.seconds() / static_cast<double>(steps_done_ - 1);
    std::fprintf(stream, "step %zu of %zu, about %.0f s left in this pass, ", steps_done_, steps_,
                 pace * static_cast<double>(steps_ - steps_done_));
  }
  std::fprintf(stream, "%.*s ...%s", static_cast<int>(phase_.size()), phase_.data(),
               on_terminal_ ? "" : "\n");
  std::fflush(stream);
}

void ProgressLine::clear() {
  const auto paused = ticker_.pause();
  if (shown_at_ > 0 && on_terminal_) {
    std::fputs(wipe_line, stdout);
    std::fflush(stdout);
  }
  shown_at_ = 0;
  phase_ = {};
  steps_ = 0;
  level_watch_ = {};
}

}  // namespace pudwr::app
