// Gauss-Seidel inside blocks of rows and Jacobi between them, so blocks run on any thread.
#pragma once

#include "fem/sparse_matrix.hpp"

namespace pudwr::detail {

class Smoother {
 public:
  /// Throws Breakdown unless the diagonal is positive.
  void set_matrix(const SparseMatrix& matrix);

  /// A forward sweep from x = 0, and the residual b - A x that it leaves.
  void presmooth(const double* b, double* x, double* residual) const;
  /// A backward sweep from `start`, which makes the cycle symmetric.
  void postsmooth(const double* b, const double* start, double* x) const;

 private:
  /// Where a row's entries in its own block begin and end, counted from the start of the row.
  struct Row {
    std::uint16_t block_begin;
    std::uint16_t diagonal;
    std::uint16_t block_end;
    float damping;  // of the pivot: 1 unless the row couples strongly to other blocks
    double inverse_pivot;
  };

  const SparseMatrix* matrix_ = nullptr;
  Buffer<Row> rows_;
};

}  // namespace pudwr::detail
