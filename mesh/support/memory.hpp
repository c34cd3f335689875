// What the process's limits allow.
#pragma once

#include <sys/resource.h>
#include <algorithm>
#include <cstddef>

namespace pudwr::detail {

/// In bytes, with what is in use; huge if there is no limit.
inline std::size_t allowed_address_space() {
  rlim_t room = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) room = std::min(room, limit.rlim_cur);
  }
  return room;
}

/// What can still be allocated within them.
double free_memory();
/// The same without what the heap has freed and keeps, which cannot hold a thread's stack.
double unmapped_memory();
double bytes_of_a_stack();

}  // namespace pudwr::detail
