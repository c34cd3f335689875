// The forward sweep's solutions, kept for the backward one. Past a budget they go to a temporary
// file.
#pragma once

#include <cstdio>
#include <memory>

#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// In bytes: a quarter of what the process may use, and at most 4 GiB.
std::size_t slab_memory_budget();

/// A stack of vectors. Failures of the file throw ComputationError.
class SlabStore {
 public:
  explicit SlabStore(std::size_t budget = slab_memory_budget()) : budget_(budget) {}

  void push(const Vector& values);
  Vector pop();

 private:
  std::size_t budget_;
  std::size_t bytes_ = 0;
  std::vector<Vector> in_memory_;
  std::vector<std::size_t> sizes_in_file_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

}  // namespace pudwr::detail
