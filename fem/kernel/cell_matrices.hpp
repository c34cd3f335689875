// Matrices that are the sum of one dense matrix for each cell.
#pragma once

#include <algorithm>
#include <functional>

#include "fem/hp/space.hpp"
#include "fem/hp/sparse_matrix.hpp"
#include "fem/kernel/arguments.hpp"

namespace pudwr::detail {

/// The interface of an unassembled matrix for the direct solvers. The cell matrices may be stored
/// or computed on demand.
class CellwiseMatrix {
 public:
  /// Returns a cell's matrix, row by row over its local DoFs. It may be built in `room`. The rows
  /// and columns of Dirichlet DoFs are ignored.
  using Cells = std::function<const double*(Index cell, double* room)>;

  virtual ~CellwiseMatrix() = default;

  virtual const Space& space() const = 0;
  /// Evaluates a form's Jacobian at new arguments. A stored matrix is refilled by its owner.
  virtual void update(const Arguments& /*arguments*/) {}
  /// Returns a function that gives each cell's matrix. The function is valid while this object
  /// lives.
  virtual Cells cells() const = 0;
  /// b - A x, or b - A^T x
  virtual Vector residual(ConstView b, ConstView x, bool transpose) const = 0;
  /// The largest entry in each block of the matrix, with one row and column of blocks per field.
  virtual DenseMatrix blocks() const = 0;
  virtual SparseMatrix to_sparse() const = 0;
};

/// Stores all cell matrices. At high degrees they are no larger than the sparse matrix.
class CellMatrices : public CellwiseMatrix {
 public:
  explicit CellMatrices(const Space& space);

  const Space& space() const override { return *space_; }

  std::span<double> of(Index cell) {
    return {&entries_[starts_[cell]], starts_[cell + 1] - starts_[cell]};
  }
  ConstView of(Index cell) const {
    return {&entries_[starts_[cell]], starts_[cell + 1] - starts_[cell]};
  }

  void clear() { std::ranges::fill(entries_, 0); }

  Cells cells() const override {
    return [this](Index cell, double* /*room*/) { return of(cell).data(); };
  }
  Vector residual(ConstView b, ConstView x, bool transpose) const override;
  DenseMatrix blocks() const override;
  SparseMatrix to_sparse() const override;

  /// Whether all cell matrices are symmetric up to round-off, relative to their diagonal entries.
  bool is_symmetric() const;

 private:
  const Space* space_;
  std::vector<std::size_t> starts_{0};
  Buffer<double> entries_;
};

/// Helpers for blocks(), which estimates the size of a component's entries in a cell from just one
/// row: that of the cell's central node.
int middle_node(const Layout& layout, int component);
void note_row(const Space& space, Index cell, int component, const double* row,
              DenseMatrix& blocks);

}  // namespace pudwr::detail
