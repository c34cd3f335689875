#include "pudwr/system.hpp"

#include <omp.h>
#include <sys/mman.h>

namespace pudwr {

void prefer_large_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t large_page = std::size_t{2} << 20;
  if (std::align(large_page, large_page, start, bytes) != nullptr) {
    madvise(start, bytes / large_page * large_page, MADV_HUGEPAGE);
  }
#endif
}

ThreadCount::ThreadCount(int threads) : previous_(current()) {
  if (threads > 0) omp_set_num_threads(threads);
}

ThreadCount::~ThreadCount() { omp_set_num_threads(previous_); }

int ThreadCount::current() { return omp_get_max_threads(); }

}  // namespace pudwr
