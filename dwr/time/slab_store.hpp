// Stores the forward sweep's solutions for the backward sweep. Beyond a memory budget, they go to a
// temporary file.
#pragma once

#include <cstdio>
#include <memory>

#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// A stack of vectors. A failure to write or read the file throws ComputationError.
class SlabStore {
 public:
  /// `budget` is in bytes. It is small, since a step takes far longer to solve than to write and
  /// read.
  explicit SlabStore(std::size_t budget = 8 << 20) : budget_(budget) {}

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
