// The embedding of Q1 in a scalar space on the same mesh, and its transpose, with no matrix. Each
// unknown is told by one cell, and cells that are alike share their weights.
#pragma once

#include "fem/hp/space.hpp"
#include "fem/kernel/patch.hpp"

namespace pudwr::detail {

class CellTransfer {
 public:
  /// The patch must hold all cells. All three must outlive it.
  CellTransfer(Patch& cells, const Space& q1, const Space& fine);

  // These vectors have their spaces' full sizes. Of `fine`, only the free part counts.

  /// fine += P coarse
  void add_prolonged(const double* coarse, double* fine) const;
  /// coarse = P^T fine
  void restrict_to(const double* fine, double* coarse) const;

 private:
  struct Row {
    Lanes weights;  // of the cell's four slots in Q1
    int slot;
  };
  struct Kind {
    int nodes;
    std::vector<Row> rows;  // for the slots that it tells
  };

  Kind kind_of(Index cell, std::span<const int> slots) const;
  void prolong_cells(Index first, Index last, const double* coarse, double* fine) const;
  void restrict_cells(std::span<const Index> cells, const double* fine, double* coarse) const;

  Patch& patch_;
  const Space& q1_;
  const Space& fine_;
  std::vector<Kind> kinds_;
  Buffer<Index> kind_of_cells_;
};

}  // namespace pudwr::detail
