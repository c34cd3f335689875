#include "mesh/support/memory.hpp"

#include <unistd.h>
#include <array>
#include <cmath>
#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace pudwr::detail {

double free_memory() {
  std::array<double, 6> pages{};  // the first is the address space, the last the data
  std::ifstream figures("/proc/self/statm");
  for (double& count : pages) figures >> count;
  double room = HUGE_VAL;
  for (const auto& [resource, used] :
       {std::pair{RLIMIT_AS, pages.front()}, {RLIMIT_DATA, pages.back()}}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
      room = std::min(room, static_cast<double>(limit.rlim_cur) -
                                used * static_cast<double>(sysconf(_SC_PAGESIZE)));
    }
  }
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
  room += static_cast<double>(mallinfo2().fordblks);  // freed, and still counted
#endif
  return room;
}

}  // namespace pudwr::detail
