// Gauss-Seidel inside blocks of rows and Jacobi between them, so blocks run on any thread.
//
// Sweeps are limited by memory bandwidth, so they use a copy of a quarter of the size: the lower
// triangle alone, in single precision. That only changes the preconditioner, never the solution.
#pragma once

#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

class Smoother {
 public:
  /// For a symmetric matrix. Throws Breakdown unless the diagonal is positive.
  void set_matrix(const SparseMatrix& matrix);
  /// A forward sweep from x = 0, and the residual b - A x that it leaves.
  void presmooth(const double* b, double* x, double* residual) const;
  /// A backward sweep from `start`, which makes the cycle symmetric.
  void postsmooth(const double* b, const double* start, double* x) const;

 private:
  struct Row {
    double diagonal;
    float damping;               // 1 unless the row couples strongly to other blocks
    std::uint16_t before_block;  // how many of its entries lie left of its block,
    std::uint16_t lower;         // and how many in the block, left of the diagonal
  };
  struct Link {
    Index row;
    Index column;
    double value;
  };
  struct Block {
    std::int64_t first_entry = 0;
    std::vector<Link> links;  // its entries in the columns of other blocks
  };

  void find_pattern(const SparseMatrix& matrix);
  // These two work on the block of `count` rows from `first` on, where their vectors start.
  void sweep_forward(std::int64_t first, int count, const double* b, double* x,
                     double* residual) const;
  void sweep_backward(std::int64_t first, int count, const double* start, double* x) const;

  Buffer<Row> rows_;
  std::vector<Block> blocks_;
  Buffer<std::uint16_t> columns_;  // from the start of the block
  Buffer<float> values_;           // divided by the diagonal, which keeps them in range
};

}  // namespace pudwr::detail
