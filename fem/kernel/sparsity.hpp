// The pattern of a uniform space's matrices on its free unknowns, and where each cell's entries go.
#pragma once

#include "fem/hp/space.hpp"
#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

class Sparsity {
 public:
  /// Gives the matrix its pattern, which is symmetric.
  Sparsity(const Space& space, SparseMatrix& matrix);

  /// Adds a cell matrix whose entry (i, j) is local[place[i * nodes + j]].
  void add(Index cell, const double* local, const int* place, SparseMatrix& matrix) const;
  /// Prefetches the rows that `add` will need, since memory latency dominates its time.
  void prefetch_rows(Index cell, const SparseMatrix& matrix) const;

 private:
  const Space* space_;
  /// For each entry of each cell matrix, its offset from the start of its row. The rare rows that
  /// are too long for one byte are searched instead.
  Buffer<std::uint8_t> offsets_;
  bool has_long_rows_ = false;
};

}  // namespace pudwr::detail
