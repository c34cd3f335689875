// Storage for the largest arrays: uninitialised, and on huge pages. Every refinement level
// allocates them anew, and with std::vector the zero fill and page faults would cost as much as the
// assembly.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "pudwr/system.hpp"

namespace pudwr::detail {

template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class Other>
  BufferAllocator(const BufferAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* start = std::allocator<T>().allocate(count);
    prefer_large_pages(start, count * sizeof(T));
    return start;
  }
  void deallocate(T* start, std::size_t count) { std::allocator<T>().deallocate(start, count); }
  void construct(T* place) { ::new (static_cast<void*>(place)) T; }
  bool operator==(const BufferAllocator&) const = default;
};

/// Starts to load a cache line.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");  // keeps GCC from removing a function that only prefetches
}

template <class T>
void prefetch(const T* first, const T* last) {
  constexpr int cache_line = 64;
  for (const T* next = first; next < last; next += cache_line / sizeof(T)) prefetch(next);
}

/// A vector whose new entries are not initialised.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace pudwr::detail
