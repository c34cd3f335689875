// A symmetric matrix of one scalar field, for iterations: each cell's lower triangle in single
// precision, four cells side by side. For Q2 that is a fifth of the compressed rows, and it needs
// no pattern.
//
// The round-off of each row is added to its diagonal, which is kept in double precision. So
// constants still have no energy, and the energy of any function is right to about seven digits.
#pragma once

#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

class SinglePrecisionMatrix {
 public:
  /// The patch must hold all cells.
  SinglePrecisionMatrix(Patch& cells, const Space& space);

  const Patch& cells() const { return *patch_; }

  void clear();
  /// Adds a batch's matrices, in which entry (i, j) is entries[places[i * nodes + j] / lane_count].
  /// Batches of `cells` that share no unknown may be added at once, but no others.
  void add(const Patch& patch, const Batch& batch, const Lanes* entries, const int* places);

  // These vectors have the space's full size. Dirichlet DoFs have no entries.

  ConstView diagonal() const { return diagonal_; }
  /// For each row, an upper bound on its absolute row sum.
  ConstView row_sizes() const { return row_sizes_; }
  /// y += factor (A - diagonal) x
  void add_off_diagonal(double factor, const double* x, double* y) const;

  /// Entries are divided by a scale of their cell, which keeps them in range in any units.
  using Entry = std::array<float, lane_count>;

 private:
  /// Where a cell is stored: its batch, its lane, and the batch's first entry.
  struct Place {
    std::size_t batch;
    int lane;
    std::size_t first_entry;
  };

  Place place_of(Index position) const;
  /// Adds consecutive cells of one batch. A single cell is read from lane `from`; several need -1.
  void add_cells(std::span<const Index> cells, int from, const Lanes* entries, const int* places);

  const Patch* patch_;
  const Space* space_;
  const std::vector<std::vector<Index>>* colours_;
  std::vector<Index> first_positions_;  // of each group, as are the next two
  std::vector<std::size_t> first_batches_{0};
  std::vector<std::size_t> first_entries_{0};
  Buffer<Index> position_of_cells_;
  Buffer<Entry> entries_;
  Buffer<Lanes> scales_;
  Buffer<double> diagonal_;
  Buffer<double> row_sizes_;
};

}  // namespace pudwr::detail
