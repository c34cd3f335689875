// One multigrid V-cycle on a sparse matrix. It coarsens from Q_k to Q1, then through the quadtree
// levels, and then by algebraic aggregation.
#pragma once

#include <deque>

#include "fem/hp/space.hpp"
#include "solver/linear/cholmod.hpp"
#include "solver/linear/smoother.hpp"

namespace pudwr::detail {

/// Restriction to the next coarser grid and prolongation from it, with that grid's vectors.
struct GridTransfer {
  explicit GridTransfer(TransferMatrix from_coarse);

  /// Sets sum = x + prolongation * coarse_x.
  void add_correction(const double* x, double* sum) const;

  TransferMatrix prolongation;
  TransferMatrix restriction;
  Buffer<double> coarse_b;
  Buffer<double> coarse_x;
};

class VCycle {
 public:
  explicit VCycle(const Space& space);

  /// Computes the Galerkin matrices and smoothers of all grids. `matrix` need not outlive the call.
  void set_matrix(const SparseMatrix& matrix);

  /// Updates only the finest smoother for a new matrix, which is cheap, and keeps the coarse grids'
  /// matrices.
  void update_smoother(const SparseMatrix& matrix) { grids_.front().smoother.set_matrix(matrix); }

  /// Removes the aggregated grids, so that the next set_matrix factorises the coarsest geometric
  /// grid. Returns whether there were any.
  bool give_up_aggregation();

  /// Whether there is only one grid, so that the cycle is a direct solve.
  bool is_exact() const { return grids_.empty(); }
  void apply(ConstView b, std::span<double> x) { descend(0, b, x); }

 private:
  struct Grid {
    explicit Grid(TransferMatrix prolongation)
        : work(prolongation.row_count()), transfer(std::move(prolongation)) {}

    Buffer<double> work;
    GridTransfer transfer;
    Smoother smoother;
  };

  bool add_aggregated_grid(const SparseMatrix& matrix);
  void descend(std::size_t depth, ConstView b, std::span<double> x);

  bool may_aggregate_;
  std::deque<Grid> grids_;
  int aggregated_grids_ = 0;
  Cholmod coarsest_;
};

}  // namespace pudwr::detail
