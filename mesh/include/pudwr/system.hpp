// Threads and memory, for a program that sets its process up. pudwr.hpp does not include this.
#pragma once

#include <cstddef>

namespace pudwr {

/// Sets the number of threads for the lifetime of this object; 0 leaves OpenMP's setting alone.
class ThreadCount {
 public:
  explicit ThreadCount(int threads);
  ~ThreadCount();
  ThreadCount(const ThreadCount&) = delete;
  ThreadCount& operator=(const ThreadCount&) = delete;

  static int current();

 private:
  int previous_;
};

/// Asks the system for large pages, where it has them.
void prefer_large_pages(void* start, std::size_t bytes);

}  // namespace pudwr
