#include "apps/cli/process.hpp"

#include <sys/resource.h>
#include <unistd.h>

#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include <algorithm>
#include <atomic>
#include <climits>
#include <cmath>

#include <csignal>
#include <fstream>

#include "apps/cli/control_group.hpp"
#include "pudwr/error.hpp"
#include "pudwr/system.hpp"

namespace pudwr::app {
namespace {

std::atomic<bool> interrupted = false;

void note_interruption(int signal) {
  if (interrupted && signal == SIGINT) std::_Exit(1);
  interrupted = true;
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
  interrupt_if_orphaned();
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

bool was_interrupted() { return interrupted; }

void throw_if_interrupted() {
  if (was_interrupted()) throw Error("interrupted");
}

void interrupt_if_orphaned() {
  static const char* const caller = std::getenv("PUDWR_CALLER");
  static const pid_t first_parent = getppid();
  if (caller != nullptr && (getppid() != first_parent || kill(std::atoi(caller), 0) != 0)) {
    interrupted = true;
  }
}

int threads_to_use(int asked) {
  const double cores = std::ceil(limits_of_control_group().cores);
  return asked == 0 && cores < ThreadCount::current() && std::getenv("OMP_NUM_THREADS") == nullptr
             ? static_cast<int>(cores)
             : asked;
}

void limit_memory(double asked) {
  // What is reserved and still untouched will partly be used: the BLAS's workspace, and stacks.
  constexpr double share_of_asked = 0.95;
  constexpr double touched_later = 12e6;
  const double machine = 1024 * (system_figure("/proc/meminfo", "MemAvailable:") +
                                 system_figure("/proc/meminfo", "SwapFree:"));
  const double left =
      share_of_asked * asked - touched_later - 1024 * system_figure("/proc/self/status", "VmRSS:");
  const double bytes =
      1024 * system_figure("/proc/self/status", "VmData:") +
      std::min({machine, 0.9 * limits_of_control_group().bytes, std::max(0., left)});
  rlimit limit{};
  if (getrlimit(RLIMIT_DATA, &limit) != 0 || !(bytes < static_cast<double>(limit.rlim_cur))) return;
  limit.rlim_cur = static_cast<rlim_t>(bytes);
  setrlimit(RLIMIT_DATA, &limit);
}

void keep_freed_memory([[maybe_unused]] int threads) {
#ifdef __GLIBC__
  constexpr int threads_of_an_arena = 4;
  constexpr int usual_step = 16 << 20;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  mallopt(M_ARENA_MAX, (threads + threads_of_an_arena - 1) / threads_of_an_arena);
  // One long first step of the heap, which costs nothing until it is used, gets large pages.
  double step =
      std::min<double>(INT_MAX, 1024 * system_figure("/proc/meminfo", "MemAvailable:") / 4);
  for (const auto resource : {RLIMIT_DATA, RLIMIT_AS}) {
    rlimit limit{};
    getrlimit(resource, &limit);
    step = std::min(step, static_cast<double>(limit.rlim_cur) / 16);
  }
  mallopt(M_TOP_PAD, static_cast<int>(step));
  char* const before = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(usual_step / 2);
  std::free(block);
  prefer_large_pages(before, static_cast<char*>(sbrk(0)) - before);
  mallopt(M_TOP_PAD, usual_step);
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
    return "out of memory (max_memory). Lower max_dofs or raise the tolerance; a higher degree "
           "often needs far "
           "fewer unknowns";
  } catch (const Error& error) {
    return error.what();
  } catch (const std::exception& error) {
    return std::string("internal error: ") + error.what();
  }
}

}  // namespace pudwr::app
