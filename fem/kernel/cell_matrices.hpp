// A matrix that is kept as the sum of one dense matrix for each cell. At high degrees that is no
// larger than its compressed rows.
#pragma once

#include <algorithm>

#include "fem/hp/space.hpp"
#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

class CellMatrices {
 public:
  explicit CellMatrices(const Space& space);

  const Space& space() const { return *space_; }

  /// Row by row, over the cell's slots; those of fixed unknowns do not count.
  std::span<double> of(Index cell) {
    return {&entries_[starts_[cell]], starts_[cell + 1] - starts_[cell]};
  }
  ConstView of(Index cell) const {
    return {&entries_[starts_[cell]], starts_[cell + 1] - starts_[cell]};
  }

  void clear() { std::ranges::fill(entries_, 0); }

  /// b - A x, or b - A^T x
  Vector residual(ConstView b, ConstView x, bool transpose) const;

  /// The largest entry that joins each field's equations to each field's unknowns.
  DenseMatrix blocks() const;

  /// To rounding, beside the diagonal.
  bool is_symmetric() const;

  SparseMatrix to_sparse() const;

 private:
  const Space* space_;
  std::vector<std::size_t> starts_{0};
  Buffer<double> entries_;
};

/// One row, that of a node in the middle of a cell, tells the size of all of a component's there.
int middle_node(const Layout& layout, int component);
void note_row(const Space& space, Index cell, int component, const double* row,
              DenseMatrix& blocks);

}  // namespace pudwr::detail
