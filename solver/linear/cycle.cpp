#include "solver/linear/cycle.hpp"

#include "fem/kernel/sparse_products.hpp"
#include "solver/linear/aggregation.hpp"
#include "solver/linear/hierarchy.hpp"

namespace pudwr::detail {
namespace {

/// Aggregation gives a weaker V-cycle than geometric coarsening, so it is used only if the coarsest
/// grid would otherwise have more unknowns than this to factorise.
constexpr Index worth_aggregating = 10'000;

}  // namespace

GridTransfer::GridTransfer(TransferMatrix from_coarse)
    : prolongation(std::move(from_coarse)),
      coarse_b(prolongation.column_count),
      coarse_x(prolongation.column_count) {
  prolongation.row_start.shrink_to_fit();
  prolongation.columns.shrink_to_fit();
  prolongation.values.shrink_to_fit();
  restriction = prolongation.transposed();
}

void GridTransfer::add_correction(const double* x, double* sum) const {
  add_product(prolongation, coarse_x.data(), x, sum);
}

VCycle::VCycle(const Space& space) : may_aggregate_(space.component_count() == 1) {
  for (TransferMatrix& prolongation : make_prolongations(space)) {
    grids_.emplace_back(std::move(prolongation));
  }
}

bool VCycle::add_aggregated_grid(const SparseMatrix& matrix) {
  if (!may_aggregate_ || matrix.row_count() <= worth_aggregating) return false;
  TransferMatrix prolongation = aggregate(matrix);
  if (prolongation.column_count == 0) return false;
  grids_.emplace_back(std::move(prolongation));
  ++aggregated_grids_;
  return true;
}

bool VCycle::give_up_aggregation() {
  if (aggregated_grids_ == 0) return false;
  for (; aggregated_grids_ > 0; --aggregated_grids_) grids_.pop_back();
  coarsest_ = Cholmod();
  return true;
}

void VCycle::set_matrix(const SparseMatrix& matrix) {
  const SparseMatrix* fine = &matrix;
  SparseMatrix coarse;
  for (std::size_t depth = 0; depth < grids_.size() || add_aggregated_grid(*fine); ++depth) {
    Grid& grid = grids_[depth];
    grid.smoother.set_matrix(*fine);
    coarse = galerkin_product(grid.transfer.restriction, *fine, grid.transfer.prolongation);
    fine = &coarse;
  }
  // The factorisation reuses its sparsity pattern, so the grids must not change.
  may_aggregate_ = false;
  coarsest_.factorise(*fine);
}

void VCycle::descend(std::size_t depth, ConstView b, std::span<double> x) {
  if (depth == grids_.size()) {
    std::ranges::copy(coarsest_.solve(b), x.begin());
    return;
  }
  auto& [work, transfer, smoother] = grids_[depth];
  smoother.presmooth(b.data(), x.data(), work.data());
  transfer.restriction.multiply(work, transfer.coarse_b);
  descend(depth + 1, transfer.coarse_b, transfer.coarse_x);
  transfer.add_correction(x.data(), work.data());
  smoother.postsmooth(b.data(), work.data(), x.data());
}

}  // namespace pudwr::detail
