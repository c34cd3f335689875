#include "apps/cli/progress.hpp"

#include <unistd.h>

#include <iostream>

#include "apps/output/numbers.hpp"

namespace pudwr::app {

constexpr const char* wipe_line = "\r\033[K";

ProgressLine::ProgressLine(bool wanted) : enabled_(wanted && isatty(STDOUT_FILENO) != 0) {}

void ProgressLine::show(std::size_t level, std::string_view phase) {
  const double seconds = level_watch_.seconds();
  const bool is_long = phase.ends_with("factorisation");
  if (!enabled_ || seconds < 0.5 || (seconds < shown_at_ + 0.1 && !is_long)) return;
  shown_at_ = seconds;
  std::cout << wipe_line << pad(std::to_string(level), 5) << "  " << fixed(seconds, 1) << " s, "
            << phase << " ..." << std::flush;
}

void ProgressLine::clear() {
  if (shown_at_ > 0) std::cout << wipe_line << std::flush;
  shown_at_ = 0;
  level_watch_ = {};
}

}  // namespace pudwr::app
