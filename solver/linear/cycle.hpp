// One V-cycle on a sparse matrix: Q_k, then Q1, down the quadtrees, and on by aggregation.
#pragma once

#include <deque>

#include "fem/hp/space.hpp"
#include "solver/linear/cholmod.hpp"
#include "solver/linear/smoother.hpp"

namespace pudwr::detail {

/// Restriction to the next coarser grid and prolongation from it, with that grid's vectors.
struct GridTransfer {
  explicit GridTransfer(TransferMatrix from_coarse);

  /// sum = x + prolongation coarse_x
  void add_correction(const double* x, double* sum) const;

  TransferMatrix prolongation;
  TransferMatrix restriction;
  Buffer<double> coarse_b;
  Buffer<double> coarse_x;
};

class VCycle {
 public:
  explicit VCycle(const Space& space);

  /// Sets all grids' matrices. The cycle keeps what it needs of them.
  void set_matrix(const SparseMatrix& matrix);

  /// Gives the finest smoother a later matrix, which costs little, and keeps the coarse grids.
  void update_smoother(const SparseMatrix& matrix) { grids_.front().smoother.set_matrix(matrix); }

  /// Removes the aggregated grids, so that the next set_matrix factorises the coarsest geometric
  /// grid. Returns whether there were any.
  bool give_up_aggregation();

  /// Whether the cycle is just a factorisation.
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
