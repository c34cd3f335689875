#include "mesh/platform/memory.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <fstream>
#include <memory>
#include <string>

#include "mesh/platform/control_group.hpp"
#include "pudwr/process.hpp"
#include "pudwr/system.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace pudwr::detail {

namespace {

/// Reads the kilobytes after `label` in a file such as /proc/meminfo, and returns them as bytes.
/// Returns infinity if the label is missing.
double bytes_in(const char* file, const std::string& label) {
  std::ifstream table(file);
  for (std::string word; word != label && table >> word;) continue;
  double kilobytes = 0;
  return table >> kilobytes ? 1024 * kilobytes : INFINITY;
}

rlim_t limit_on(decltype(RLIMIT_AS) resource) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(resource, &limit);
  return limit.rlim_cur;
}

/// The memory limit on systems without /proc, where limit_memory() cannot set a resource limit.
double planned_bytes = INFINITY;

}  // namespace

std::size_t allowed_address_space() { return std::min(limit_on(RLIMIT_AS), limit_on(RLIMIT_DATA)); }

double unmapped_memory() {
  const auto room = [](auto resource, const char* label) {
    const double used = bytes_in("/proc/self/status", label);
    return static_cast<double>(limit_on(resource)) - (std::isfinite(used) ? used : 0);
  };
  return std::min({room(RLIMIT_AS, "VmSize:"), room(RLIMIT_DATA, "VmData:"),
                   planned_bytes - 1e6 * peak_memory_in_megabytes()});
}

double free_memory() {
  double room = unmapped_memory();
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
  room += static_cast<double>(mallinfo2().fordblks);  // freed blocks that malloc retains
#endif
  return room;
}

double bytes_of_a_stack() {
  pthread_attr_t defaults;
  std::size_t bytes = 0;
  pthread_attr_init(&defaults);
  pthread_attr_getstacksize(&defaults, &bytes);
  pthread_attr_destroy(&defaults);
  return static_cast<double>(bytes);
}

}  // namespace pudwr::detail

namespace pudwr {

using detail::allowed_address_space;
using detail::bytes_in;
using detail::limits_of_control_group;

void prefer_large_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t large_page = std::size_t{2} << 20;
  if (std::align(large_page, large_page, start, bytes) != nullptr) {
    madvise(start, bytes / large_page * large_page, MADV_HUGEPAGE);
  }
#endif
}

double available_memory() {
  double machine =
      bytes_in("/proc/meminfo", "MemAvailable:") + bytes_in("/proc/meminfo", "SwapFree:");
  if (std::isinf(machine) && sysconf(_SC_PHYS_PAGES) > 0) {
    machine = 0.75 * static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  }
  return std::min(machine, 0.9 * limits_of_control_group().bytes);
}

void limit_memory(double asked) {
  // Leave a margin for the BLAS workspace and the thread stacks, which are mapped but not yet
  // resident.
  constexpr double share_of_asked = 0.95;
  constexpr double touched_later = 12e6;
  const double mapped = bytes_in("/proc/self/status", "VmData:");
  if (std::isinf(mapped)) {
    detail::planned_bytes = std::min(share_of_asked * asked, available_memory());
    return;
  }
  const double left =
      share_of_asked * asked - touched_later - bytes_in("/proc/self/status", "VmRSS:");
  const double bytes = mapped + std::min(available_memory(), std::max(0., left));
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
  // Grow the heap once by a large step, and request huge pages for it. Untouched pages cost
  // nothing.
  const double step = std::min<double>({INT_MAX, bytes_in("/proc/meminfo", "MemAvailable:") / 4,
                                        static_cast<double>(allowed_address_space()) / 16});
  mallopt(M_TOP_PAD, static_cast<int>(step));
  char* const before = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(usual_step / 2);
  std::free(block);
  prefer_large_pages(before, static_cast<char*>(sbrk(0)) - before);
  mallopt(M_TOP_PAD, usual_step);
#endif
}

double peak_memory_in_megabytes() {
#ifdef __APPLE__
  constexpr double bytes_of_unit = 1;
#else
  constexpr double bytes_of_unit = 1024;
#endif
  rusage resources{};
  getrusage(RUSAGE_SELF, &resources);
  return static_cast<double>(resources.ru_maxrss) * bytes_of_unit / 1e6;
}

}  // namespace pudwr
