#include "mesh/support/memory.hpp"

#include <pthread.h>
#include <unistd.h>
#include <array>
#include <cmath>
#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace pudwr::detail {

double unmapped_memory() {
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
  return room;
}

double free_memory() {
  double room = unmapped_memory();
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
  room += static_cast<double>(mallinfo2().fordblks);  // freed, and still counted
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
