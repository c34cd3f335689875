#include "solver/linear/smoother.hpp"

#include <algorithm>
#include <cmath>

#include "fem/support/parallel.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

void Smoother::set_matrix(const SparseMatrix& matrix) {
  const bool knows_pattern = !rows_.empty();
  matrix_ = &matrix;
  rows_.resize(matrix.row_count());
  parallel_blocks(matrix.row_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) {
      Row& row = rows_[i];
      const Index* columns = &matrix.columns[matrix.row_start[i]];
      const double* values = &matrix.values[matrix.row_start[i]];
      const auto length = matrix.row_start[i + 1] - matrix.row_start[i];
      if (!knows_pattern) {
        if (length > UINT16_MAX) throw Breakdown("a row is too long for multigrid");
        const auto count_below = [&](std::int64_t column) {
          return static_cast<std::uint16_t>(
              std::count_if(columns, columns + length, [=](Index c) { return c < column; }));
        };
        row = {count_below(first), count_below(i), count_below(last), 1, 0};
      }
      const double diagonal = values[row.diagonal];
      if (!(diagonal > 0)) throw Breakdown("the Jacobian is not positive definite");
      // The sweep converges if 2 pivot - diagonal outweighs the entries in other blocks.
      double outside = 0;
      for (int k = 0; k < row.block_begin; ++k) outside += std::abs(values[k]);
      for (int k = row.block_end; k < length; ++k) outside += std::abs(values[k]);
      row.damping = static_cast<float>(std::min(1., 1.8 * diagonal / (diagonal + outside)));
      row.inverse_pivot = row.damping / diagonal;
    }
  });
}

void Smoother::presmooth(const double* b, double* x, double* residual) const {
  const SparseMatrix& a = *matrix_;
  parallel_blocks(a.row_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) {
      const Row& row = rows_[i];
      const std::int64_t start = a.row_start[i];
      const double rest =
          b[i] - a.partial_row_times(start + row.block_begin, start + row.diagonal, x);
      x[i] = rest * row.inverse_pivot;
      residual[i] = rest * (1. - row.damping);
    }
    // The block's entries are still in the cache; only those in other blocks have to wait.
    for (std::int64_t i = first; i < last; ++i) {
      const std::int64_t start = a.row_start[i];
      residual[i] -=
          a.partial_row_times(start + rows_[i].diagonal + 1, start + rows_[i].block_end, x);
    }
  });
  parallel_blocks(a.row_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) {
      const std::int64_t start = a.row_start[i];
      residual[i] -= a.partial_row_times(start, start + rows_[i].block_begin, x) +
                     a.partial_row_times(start + rows_[i].block_end, a.row_start[i + 1], x);
    }
  });
}

void Smoother::postsmooth(const double* b, const double* start, double* x) const {
  const SparseMatrix& a = *matrix_;
  parallel_blocks(a.row_count(), [&](std::int64_t first, std::int64_t last) {
    std::copy(start + first, start + last, x + first);
    for (std::int64_t i = last - 1; i >= first; --i) {
      const std::int64_t begin = a.row_start[i] + rows_[i].block_begin;
      const std::int64_t end = a.row_start[i] + rows_[i].block_end;
      const double outside = a.partial_row_times(a.row_start[i], begin, start) +
                             a.partial_row_times(end, a.row_start[i + 1], start);
      x[i] += (b[i] - outside - a.partial_row_times(begin, end, x)) * rows_[i].inverse_pivot;
    }
  });
}

}  // namespace pudwr::detail
