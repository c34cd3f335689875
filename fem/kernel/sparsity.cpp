#include "fem/kernel/sparsity.hpp"

#include <algorithm>
#include <numeric>

#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

/// For each free unknown, where it occurs, as cell * nodes_per_cell + node.
class Incidence {
 public:
  explicit Incidence(const Space& space) : start_(space.size() + 2, 0) {
    const Index cells = space.forest().cell_count();
    for (Index cell = 0; cell < cells; ++cell) {
      for (const Index unknown : space.cell_unknowns(cell)) ++start_[unknown + 2];
    }
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    places_.resize(start_.back());
    Index place = 0;
    for (Index cell = 0; cell < cells; ++cell) {
      for (const Index unknown : space.cell_unknowns(cell)) {
        places_[start_[unknown + 1]++] = place++;
      }
    }
  }

  std::span<const Index> operator[](std::int64_t unknown) const {
    return {places_.data() + start_[unknown], places_.data() + start_[unknown + 1]};
  }

 private:
  Buffer<Index> start_;
  Buffer<Index> places_;
};

/// The fast path, for a cell whose unknowns are all free and whose rows all have stored offsets.
template <int Nodes>
void add_unrolled(const Index* unknowns, const std::uint8_t* offsets, const double* local,
                  const int* place, SparseMatrix& matrix) {
  for (int i = 0; i < Nodes; ++i, offsets += Nodes, place += Nodes) {
    double* row = &matrix.values[matrix.row_start[unknowns[i]]];
#pragma GCC unroll 16
    for (int j = 0; j < Nodes; ++j) row[offsets[j]] += local[place[j]];
  }
}

}  // namespace

Sparsity::Sparsity(const Space& space, SparseMatrix& matrix) : space_(&space) {
  const Index rows = space.free_count();
  const int nodes = space.layout(0).size();
  const Incidence incidence(space);
  offsets_.resize(space.forest().leaves().size() * nodes * nodes);

  // Each thread takes a range of rows, and has its own work array with an entry for each column.
  const std::int64_t ranges = std::min<std::int64_t>(ThreadCount::current(), rows / block_size + 1);
  const auto for_each_row = [&](auto visit) {
    parallel_for(ranges, [&](std::int64_t range) {
      Buffer<Index> by_column(space.size(), no_index);
      for (auto row = rows * range / ranges; row < rows * (range + 1) / ranges; ++row) {
        visit(static_cast<Index>(row), by_column.data());
      }
    });
  };

  matrix.column_count = rows;
  matrix.row_start.assign(rows + 1, 0);
  for_each_row([&](Index row, Index* last_row) {
    Index length = 0;
    for (const Index place : incidence[row]) {
      for (const Index column : space.cell_unknowns(place / nodes)) {
        length += static_cast<int>(std::exchange(last_row[column], row) != row) &
                  static_cast<int>(column < rows);
      }
    }

    matrix.row_start[row + 1] = length;
  });
  has_long_rows_ = std::ranges::max(matrix.row_start) > UINT8_MAX;
  std::partial_sum(matrix.row_start.begin(), matrix.row_start.end(), matrix.row_start.begin());

  matrix.columns.resize(matrix.row_start.back());
  matrix.values.resize(matrix.row_start.back());
  for_each_row([&](Index row, Index* offset) {
    Index* columns = matrix.columns.data() + matrix.row_start[row];
    const Index listed = -2 - row;
    Index length = 0;
    for (const Index place : incidence[row]) {
      for (const Index column : space.cell_unknowns(place / nodes)) {
        if (column < rows && std::exchange(offset[column], listed) != listed) {
          columns[length++] = column;
        }
      }
    }
    std::sort(columns, columns + length);
    for (Index i = 0; i < length; ++i) offset[columns[i]] = i;
    for (const Index place : incidence[row]) {
      std::uint8_t* next = &offsets_[std::size_t{1} * place * nodes];
      for (const Index column : space.cell_unknowns(place / nodes)) *next++ = offset[column];
    }
  });
}

void Sparsity::prefetch_rows(Index cell, const SparseMatrix& matrix) const {
  if (has_long_rows_) return;
  const std::span<const Index> rows = space_->cell_unknowns(cell);
  const std::uint8_t* offsets = &offsets_[cell * rows.size() * rows.size()];
  prefetch(offsets, offsets + rows.size() * rows.size());
  // In Q1, only the last row is usually new to the cache.
  for (const Index row : rows.size() == 4 ? rows.last(1) : rows) {
    if (row >= matrix.row_count()) continue;
    prefetch(matrix.values.data() + matrix.row_start[row],
             matrix.values.data() + matrix.row_start[row + 1]);
  }
}

void Sparsity::add(Index cell, const double* local, const int* place, SparseMatrix& matrix) const {
  const std::span<const Index> unknowns = space_->cell_unknowns(cell);
  const std::size_t nodes = unknowns.size();
  const Index rows = matrix.row_count();
  const bool all_free = std::ranges::max(unknowns) < rows;
  const std::uint8_t* offsets = &offsets_[cell * nodes * nodes];
  if (all_free && !has_long_rows_) {
    if (nodes == 4) return add_unrolled<4>(unknowns.data(), offsets, local, place, matrix);
    if (nodes == 9) return add_unrolled<9>(unknowns.data(), offsets, local, place, matrix);
  }
  for (std::size_t i = 0; i < nodes; ++i, offsets += nodes, place += nodes) {
    if (unknowns[i] >= rows) continue;
    const std::int64_t start = matrix.row_start[unknowns[i]];
    const std::span columns(&matrix.columns[start], matrix.row_start[unknowns[i] + 1] - start);
    double* row = &matrix.values[start];
    const bool has_offsets = columns.size() <= UINT8_MAX;
    if (all_free && has_offsets) {
      for (std::size_t j = 0; j < nodes; ++j) row[offsets[j]] += local[place[j]];
      continue;
    }
    for (std::size_t j = 0; j < nodes; ++j) {
      if (unknowns[j] >= rows) continue;
      row[has_offsets ? offsets[j]
                      : std::ranges::lower_bound(columns, unknowns[j]) - columns.begin()] +=
          local[place[j]];
    }
  }
}

}  // namespace pudwr::detail
