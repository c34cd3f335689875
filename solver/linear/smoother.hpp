// A hybrid smoother: Gauss-Seidel within blocks of rows, and Jacobi between them for parallelism.
//
// Sweeps are limited by memory bandwidth, so they use a compact copy of the matrix: only its lower
// triangle, in single precision. That changes the preconditioner, but not the solution.
#pragma once

#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

class Smoother {
 public:
  /// Copies a symmetric matrix. Throws Breakdown unless its diagonal is positive.
  void set_matrix(const SparseMatrix& matrix);
  /// A forward sweep from x = 0, and the residual b - A x that it leaves.
  void presmooth(const double* b, double* x, double* residual) const;
  /// A backward sweep from `start`, which makes the cycle symmetric.
  void postsmooth(const double* b, const double* start, double* x) const;

 private:
  struct Row {
    double diagonal;
    float damping;               // 1 unless the row couples strongly to other blocks
    std::uint16_t before_block;  // the number of entries left of the row's block
    std::uint16_t lower;         // the number in the block, left of the diagonal
  };
  struct Link {
    Index row;
    Index column;
    double value;
  };
  struct Block {
    std::int64_t first_entry = 0;
    std::vector<Link> links;  // the block's entries in the columns of other blocks
  };

  void find_pattern(const SparseMatrix& matrix);
  // Both sweeps work on the block of `count` rows that starts at row `first`. Their vector
  // arguments point to that row.
  void sweep_forward(std::int64_t first, int count, const double* b, double* x,
                     double* residual) const;
  void sweep_backward(std::int64_t first, int count, const double* start, double* x) const;

  Buffer<Row> rows_;
  std::vector<Block> blocks_;
  Buffer<std::uint16_t> columns_;  // column indices, relative to the block's first row
  Buffer<float> values_;           // entries divided by the diagonal, to fit in a float
};

}  // namespace pudwr::detail
