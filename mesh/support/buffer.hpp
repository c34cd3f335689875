// Storage for the largest arrays. Every level allocates them anew, and with std::vector's zero
// fill and small pages, touching fresh memory costs as much as assembling into it.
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

/// A vector whose new entries are not initialised.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace pudwr::detail
