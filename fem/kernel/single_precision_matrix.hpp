// The symmetric matrix of one scalar field, for iterative solvers. It stores each cell's lower
// triangle in single precision, which for Q2 takes a fifth of the memory of compressed sparse rows.
// Each row's round-off is added to its diagonal entry, kept in double precision. So row sums are
// preserved, and the energy of any function is right to about seven digits.
#pragma once

#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

class SinglePrecisionMatrix {
 public:
  /// `cells` must contain all cells of the mesh.
  SinglePrecisionMatrix(Patch& cells, const Space& space);

  const Patch& cells() const { return *patch_; }

  void clear();
  /// Adds a batch's cell matrices, whose entry (i, j) is entries[places[i * nodes + j] /
  /// lane_count]. Concurrent calls are safe only for batches of cells() that share no DoF.
  void add(const Patch& patch, const Batch& batch, const Lanes* entries, const int* places);

  // The diagonal and row_sizes() have the space's full size, with zeros for the Dirichlet DoFs.

  ConstView diagonal() const { return diagonal_; }
  /// For each row, an upper bound on its absolute row sum.
  ConstView row_sizes() const { return row_sizes_; }
  /// y += factor (A - diagonal) x
  void add_off_diagonal(double factor, const double* x, double* y) const;

  /// One matrix entry of four cells. It is divided by a scale for its cell, so that it stays within
  /// the range of float in any units.
  using Entry = std::array<float, lane_count>;

 private:
  /// Where a cell is stored: its batch, its lane, and the batch's first entry.
  struct Place {
    std::size_t batch;
    int lane;
    std::size_t first_entry;
  };

  Place place_of(Index position) const;
  /// Adds the matrices of consecutive cells of one batch. A single cell is read from SIMD lane
  /// `from` of `entries`; with `from` = -1, each cell is read from its own lane.
  void add_cells(std::span<const Index> cells, int from, const Lanes* entries, const int* places);

  const Patch* patch_;
  const Space* space_;
  const std::vector<std::vector<Index>>* colours_;
  std::vector<Index> first_positions_;  // this and the next two have an entry for each group
  std::vector<std::size_t> first_batches_{0};
  std::vector<std::size_t> first_entries_{0};
  Buffer<Index> position_of_cells_;
  Buffer<Entry> entries_;
  Buffer<Lanes> scales_;
  Buffer<double> diagonal_;
  Buffer<double> row_sizes_;
};

}  // namespace pudwr::detail
