#include "apps/cli/process.hpp"

#include <sys/resource.h>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include <algorithm>
#include <cmath>
#include <csignal>
#include <fstream>

#include "pudwr/error.hpp"
#include "solver/linear/libraries.hpp"

namespace pudwr::app {
namespace {

volatile std::sig_atomic_t interrupted = 0;

void note_interruption(int signal) {
  if (interrupted != 0 && signal == SIGINT) std::_Exit(1);
  interrupted = 1;
}

/// The number after a label in one of Linux's tables, or its first; infinite if there is none.
double system_figure(const char* file, const std::string& label = "") {
  std::ifstream table(file);
  for (std::string word; word != label && table >> word;) continue;
  double number = 0;
  return table >> number ? number : INFINITY;
}

}  // namespace

void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const bool was_ignored = std::signal(signal, note_interruption) == SIG_IGN;
    if (was_ignored && signal == SIGHUP) std::signal(signal, SIG_IGN);  // as under nohup
  }
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

bool was_interrupted() { return interrupted != 0; }

void limit_memory_to_what_is_free() {
  detail::reserve_blas_workspace();
  const double machine = 1024 * (system_figure("/proc/meminfo", "MemAvailable:") +
                                 system_figure("/proc/meminfo", "SwapFree:"));
  const double container =
      0.9 * std::min(system_figure("/sys/fs/cgroup/memory.max"),
                     system_figure("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
  const double bytes =
      1024 * system_figure("/proc/self/status", "VmData:") + std::min(machine, container);
  rlimit limit{};
  if (getrlimit(RLIMIT_DATA, &limit) != 0 || !(bytes < static_cast<double>(limit.rlim_cur))) return;
  limit.rlim_cur = static_cast<rlim_t>(bytes);
  setrlimit(RLIMIT_DATA, &limit);
}

void return_large_blocks() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 2 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
}

double peak_memory_in_megabytes() {
  rusage resources{};
  getrusage(RUSAGE_SELF, &resources);
  return static_cast<double>(resources.ru_maxrss) * 1024 / 1e6;
}

std::string describe_current_exception() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "out of memory. Lower max_dofs or raise the tolerance; a higher degree often needs far "
           "fewer unknowns";
  } catch (const Error& error) {
    return error.what();
  } catch (const std::exception& error) {
    return std::string("internal error: ") + error.what();
  }
}

}  // namespace pudwr::app
