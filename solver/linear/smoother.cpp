#include "solver/linear/smoother.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/support/lanes.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/unroll.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

void Smoother::find_pattern(const SparseMatrix& matrix) {
  rows_.resize(matrix.row_count());
  blocks_.resize((rows_.size() + block_size - 1) / block_size + 1);
  parallel_blocks(matrix.row_count(), [&](std::int64_t first, std::int64_t last) {
    std::int64_t entries = 0;
    for (std::int64_t i = first; i < last; ++i) {
      const auto row = matrix.columns_of(i);
      if (row.size() > UINT16_MAX) throw Breakdown("a row is too long for multigrid");
      const auto count_below = [&](std::int64_t column) {
        return std::ranges::count_if(
            row, [limit = static_cast<Index>(column)](Index c) { return c < limit; });
      };
      rows_[i].before_block = row.front() < first ? count_below(first) : 0;
      rows_[i].lower = count_below(i) - rows_[i].before_block;
      entries += rows_[i].lower;
    }
    blocks_[first / block_size + 1].first_entry = entries;
  });
  for (std::size_t i = 1; i < blocks_.size(); ++i) {
    blocks_[i].first_entry += blocks_[i - 1].first_entry;
  }
  columns_.resize(blocks_.back().first_entry);
  values_.resize(blocks_.back().first_entry);
}

void Smoother::set_matrix(const SparseMatrix& matrix) {
  if (rows_.empty()) find_pattern(matrix);
  parallel_blocks(matrix.row_count(), [&](std::int64_t first, std::int64_t last) {
    Block& block = blocks_[first / block_size];
    block.links.clear();
    std::int64_t entry = block.first_entry;
    for (std::int64_t i = first; i < last; ++i) {
      Row& row = rows_[i];
      const std::int64_t begin = matrix.row_start[i] + row.before_block;
      row.diagonal = matrix.values[begin + row.lower];
      if (!(row.diagonal > 0)) throw Breakdown("the Jacobian is not positive definite");
      const double inverse = 1 / row.diagonal;
      for (std::int64_t k = begin; k < begin + row.lower; ++k, ++entry) {
        columns_[entry] = static_cast<std::uint16_t>(matrix.columns[k] - first);
        values_[entry] = static_cast<float>(matrix.values[k] * inverse);
      }
      double outside = 0;
      const auto link = [&](std::int64_t k) {
        block.links.push_back({static_cast<Index>(i), matrix.columns[k], matrix.values[k]});
        outside += std::abs(matrix.values[k]);
      };
      for (std::int64_t k = matrix.row_start[i]; k < begin; ++k) link(k);
      for (std::int64_t k = matrix.row_start[i + 1] - 1; matrix.columns[k] >= last; --k) link(k);
      // The sweep converges if 2 diagonal / damping - diagonal exceeds the couplings to other
      // blocks.
      row.damping =
          outside == 0 ? 1 : static_cast<float>(std::min(1., 1.8 / (1 + outside * inverse)));
    }
  });
}

// Both sweeps are unrolled for the row lengths that are most common with Q1 elements.
PUDWR_VECTORISED void Smoother::sweep_forward(std::int64_t first, int count,
                                              const double* __restrict b, double* __restrict x,
                                              double* __restrict residual) const {
  const std::int64_t entry = blocks_[first / block_size].first_entry;
  const std::uint16_t* columns = columns_.data() + entry;
  const float* values = values_.data() + entry;
  for (int i = 0; i < count; ++i) {
    const Row& row = rows_[first + i];
    with_known_length<4, 3, 5>(row.lower, [&](auto length) {
      double rest = b[i] / row.diagonal;
      for (int k = 0; k < length; ++k) rest -= values[k] * x[columns[k]];
      x[i] = row.damping * rest;
      const double force = row.diagonal * x[i];
      residual[i] = row.diagonal * rest - force;
      // By symmetry, this row's entries left of the diagonal are also the earlier rows' entries
      // right of their diagonals.
      for (int k = 0; k < length; ++k) residual[columns[k]] -= values[k] * force;
    });
    columns += row.lower;
    values += row.lower;
  }
}

PUDWR_VECTORISED void Smoother::sweep_backward(std::int64_t first, int count,
                                               const double* __restrict start,
                                               double* __restrict x) const {
  const std::int64_t entry = blocks_[first / block_size + 1].first_entry;
  const std::uint16_t* columns = columns_.data() + entry;
  const float* values = values_.data() + entry;
  for (int i = count - 1; i >= 0; --i) {
    const Row& row = rows_[first + i];
    columns -= row.lower;
    values -= row.lower;
    with_known_length<4, 3, 5>(row.lower, [&](auto length) {
      double old_terms = start[i];
      for (int k = 0; k < length; ++k) old_terms += values[k] * start[columns[k]];
      x[i] = (start[i] - row.damping * old_terms) + row.damping / row.diagonal * x[i];
      const double force = row.diagonal * x[i];
      for (int k = length - 1; k >= 0; --k) x[columns[k]] -= values[k] * force;
    });
  }
}

void Smoother::presmooth(const double* b, double* x, double* residual) const {
  parallel_blocks(std::ssize(rows_), [&](std::int64_t first, std::int64_t last) {
    sweep_forward(first, static_cast<int>(last - first), b + first, x + first, residual + first);
  });
  parallel_for(std::ssize(blocks_) - 1, [&](std::int64_t block) {
    for (const Link& link : blocks_[block].links) residual[link.row] -= link.value * x[link.column];
  });
}

void Smoother::postsmooth(const double* b, const double* start, double* x) const {
  parallel_blocks(std::ssize(rows_), [&](std::int64_t first, std::int64_t last) {
    // Until the sweep reaches row i, x[i] accumulates b[i] minus the terms right of the diagonal
    // and outside the block.
    std::copy(b + first, b + last, x + first);
    for (const Link& link : blocks_[first / block_size].links) {
      x[link.row] -= link.value * start[link.column];
    }
    sweep_backward(first, static_cast<int>(last - first), start + first, x + first);
  });
}

}  // namespace pudwr::detail
