// Prepares the process for a run, a sweep or a comparison.
#pragma once

#include "apps/cli/arguments.hpp"
#include "apps/cli/progress.hpp"
#include "apps/cli/watchdog.hpp"
#include "pudwr/system.hpp"

namespace pudwr::app {

/// Sets the threads, the signals and a limit on memory, and starts the watchdog and the progress
/// line. Their threads must exist before the limit does, since their stacks count against it.
struct Session {
  explicit Session(const CommandLine& line);

  /// Tightens the limit on memory to the problem's max_memory, once the problem is read.
  static void limit_memory_for(const ProblemFile& file);

  Stopwatch watch;
  ThreadCount threads;
  Watchdog watchdog;
  ProgressLine progress;
};

}  // namespace pudwr::app
