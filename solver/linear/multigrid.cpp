// Conjugate gradients, preconditioned by one V-cycle: Q_k, then Q1, then down the quadtrees.
#include <cmath>
#include <optional>

#include "fem/support/parallel.hpp"
#include "fem/support/timing.hpp"
#include "solver/linear/hierarchy.hpp"
#include "solver/linear/linear_solver.hpp"
#include "solver/linear/smoother.hpp"

namespace pudwr::detail {
namespace {

class Multigrid : public LinearSolver {
 public:
  explicit Multigrid(const Space& space) : space_(space) {}

  void set_matrix(const SparseMatrix& matrix) override {
    const Phase phase("multigrid set-up");
    if (matrix_ == nullptr) make_grids();
    matrix_ = &matrix;
    if (grids_.empty()) {
      coarsest_->set_matrix(matrix);
      return;
    }
    grids_.front().smoother.set_matrix(matrix);
    coarse_is_current_ = false;
    // Newton's matrices change little, so old coarse matrices serve while they work well.
    if (!converges_well_) renew_coarse_matrices();
  }

  Vector solve(ConstView b, bool transpose, double tolerance) override {
    const Phase phase("multigrid iteration");
    if (grids_.empty()) return coarsest_->solve(b, transpose, tolerance);
    if (std::optional<Vector> x = conjugate_gradients(b, tolerance)) return std::move(*x);
    if (coarse_is_current_) {
      throw Breakdown("multigrid stalls, or the Jacobian is not positive definite");
    }
    renew_coarse_matrices();
    return solve(b, transpose, tolerance);
  }

 private:
  /// One grid, and the way to the next coarser one.
  struct Grid {
    TransferMatrix prolongation;
    TransferMatrix restriction;
    Smoother smoother;
    Buffer<double> work;
    Buffer<double> coarse_b;
    Buffer<double> coarse_x;
  };

  void make_grids() {
    for (TransferMatrix& prolongation : make_prolongations(space_)) {
      Grid& grid = grids_.emplace_back();
      grid.work.resize(prolongation.row_count());
      grid.coarse_b.resize(prolongation.column_count);
      grid.coarse_x.resize(prolongation.column_count);
      grid.restriction = prolongation.transposed();
      grid.prolongation = std::move(prolongation);
    }
  }

  void renew_coarse_matrices() {
    const Phase phase("multigrid set-up");
    const SparseMatrix* fine = matrix_;
    SparseMatrix coarse;  // the smoothers and the factorisation keep what they need of it
    for (Grid& grid : grids_) {
      if (fine != matrix_) grid.smoother.set_matrix(*fine);
      coarse = galerkin_product(grid.restriction, *fine, grid.prolongation);
      fine = &coarse;
    }
    coarsest_->set_matrix(*fine);
    coarse_is_current_ = true;
  }

  void cycle(std::size_t depth, ConstView b, std::span<double> x) {
    if (depth == grids_.size()) {
      std::ranges::copy(coarsest_->solve(b, false, 0), x.begin());
      return;
    }
    Grid& grid = grids_[depth];
    grid.smoother.presmooth(b.data(), x.data(), grid.work.data());
    grid.restriction.multiply(grid.work, grid.coarse_b);
    cycle(depth + 1, grid.coarse_b, grid.coarse_x);
    parallel_blocks(std::ssize(x), [&](std::int64_t first, std::int64_t last) {
      for (std::int64_t i = first; i < last; ++i) {
        grid.work[i] = x[i] + grid.prolongation.row_times(i, grid.coarse_x.data());
      }
    });
    grid.smoother.postsmooth(b.data(), grid.work.data(), x.data());
  }

  /// Measures the error by r.z, close to its squared energy norm whatever the scale of the rows.
  std::optional<Vector> conjugate_gradients(ConstView b, double tolerance) {
    const std::int64_t n = std::ssize(b);
    Vector x(n);
    if (max_norm(b) == 0) return x;
    Buffer<double> r(b.begin(), b.end());
    Buffer<double> direction(n);
    Buffer<double> z(n);  // the preconditioned residual, then A times the direction
    cycle(0, r, direction);
    const double initial_rz = dot_product(r, direction);
    double rz = initial_rz;
    for (int iteration = 1; rz > 0; ++iteration) {
      matrix_->multiply(direction, z);
      const double step = rz / dot_product(direction, z);
      if (!(step > 0)) break;
      add_scaled(x, step, direction);
      add_scaled(r, -step, z);
      cycle(0, r, z);
      const double previous_rz = std::exchange(rz, dot_product(r, z));
      const double reduction = std::sqrt(rz / initial_rz);
      const double rate = std::pow(reduction, 1. / iteration);
      converges_well_ = rate < 0.35;
      if (reduction <= tolerance) return x;
      if (coarse_is_current_ ? iteration >= 40 && rate > 0.85 : iteration >= 6 && rate > 0.6) break;
      parallel_blocks(n, [&](std::int64_t first, std::int64_t last) {
        for (std::int64_t i = first; i < last; ++i) {
          direction[i] = z[i] + rz / previous_rz * direction[i];
        }
      });
    }
    return std::nullopt;
  }

  const Space& space_;
  const SparseMatrix* matrix_ = nullptr;
  std::vector<Grid> grids_;
  std::unique_ptr<LinearSolver> coarsest_ = make_cholmod();
  bool coarse_is_current_ = false;
  bool converges_well_ = false;
};

}  // namespace

std::unique_ptr<LinearSolver> make_multigrid(const Space& space) {
  return std::make_unique<Multigrid>(space);
}

}  // namespace pudwr::detail
