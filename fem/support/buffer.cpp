#include "fem/support/buffer.hpp"

#include <sys/mman.h>

namespace pudwr::detail {

void prefer_large_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t large_page = std::size_t{2} << 20;
  if (std::align(large_page, large_page, start, bytes) != nullptr) {
    madvise(start, bytes / large_page * large_page, MADV_HUGEPAGE);
  }
#endif
}

}  // namespace pudwr::detail
