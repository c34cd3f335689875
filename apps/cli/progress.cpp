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

// It allocates nothing, since memory may be running out.
void ProgressLine::print() {
  const double seconds = level_watch_.seconds();
  // A log gets a line after 2, 6, 14, ... seconds.
  if (!wanted_ || phase_.empty() || seconds < (on_terminal_ ? 0.5 : 2 * shown_at_ + 2)) return;
  shown_at_ = seconds;
  std::FILE* const stream = on_terminal_ ? stdout : stderr;
  std::fprintf(stream, "%slevel %zu: %.1f s, %.*s ...%s", on_terminal_ ? wipe_line : "", level_,
               seconds, static_cast<int>(phase_.size()), phase_.data(), on_terminal_ ? "" : "\n");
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
  level_watch_ = {};
}

}  // namespace pudwr::app
