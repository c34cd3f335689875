#include "solver/linear/multigrid.hpp"

#include <cmath>

#include "mesh/support/parallel.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// Conjugate gradients have stalled if, after at least `iterations_before_stall` steps, the mean
/// error reduction factor per step is worse than `stalled_rate`.
constexpr int iterations_before_stall = 40;
constexpr double stalled_rate = 0.85;
/// The best error reduction factor that is assumed for a last step whose error is not measured.
/// Since no step raises the error, such a step misses the tolerance by at most the inverse of this
/// factor.
constexpr double best_expected_rate = 0.2;
/// Setting up the V-cycle costs about as much as this many iterations.
constexpr double iterations_per_set_up = 3;

}  // namespace

Multigrid::Multigrid(const Space& cycle_space, Index length)
    : cycle_(cycle_space), length_(length) {}

Vector Multigrid::iterate(ConstView b, double tolerance) {
  if (!reuse_ || !reuse_->may_serve()) {
    const Phase phase("multigrid set-up");
    reuse_.reset();
    set_up();
    reuse_.emplace(cycle_.is_exact() ? 0 : iterations_per_set_up);
  } else if (!reuse_->is_fresh()) {
    refresh();
  }
  if (std::optional<Vector> x = conjugate_gradients(b, tolerance, *reuse_)) return std::move(*x);
  if (reuse_->is_fresh() && !cycle_.give_up_aggregation()) {
    throw Breakdown("multigrid stalls, or the Jacobian is not positive definite");
  }
  reuse_.reset();
  return iterate(b, tolerance);
}

// The error is measured by r . z, with z the preconditioned residual. This is close to the error's
// squared energy norm, however the rows are scaled.
std::optional<Vector> Multigrid::conjugate_gradients(ConstView b, double tolerance,
                                                     FactorReuse& reuse) {
  const Phase phase("multigrid iteration");
  const std::int64_t n = std::ssize(b);
  Vector x(n);
  if (max_norm(b) == 0) return x;
  Buffer<double> r(length_);
  Buffer<double> direction(length_);
  Buffer<double> z(length_);  // the preconditioned residual, then A times the direction
  std::ranges::copy(b, r.begin());
  for (Buffer<double>* vector : {&r, &direction, &z}) {
    std::fill(vector->begin() + n, vector->end(), 0);
  }
  precondition(r, direction);
  const double initial_rz = dot_product(r, direction);
  double rz = initial_rz;
  double reduction = 1;
  double worst_rate = best_expected_rate;
  for (int iteration = 1; rz > 0; ++iteration) {
    multiply(direction, z);
    const double step = rz / dot_product(direction, z);
    if (!(step > 0)) break;
    parallel_blocks(n, [&](std::int64_t first, std::int64_t last) {
      for (std::int64_t i = first; i < last; ++i) x[i] += step * direction[i];
      for (std::int64_t i = first; i < last; ++i) r[i] -= step * z[i];
    });
    // The last V-cycle only measures the error, so it is skipped if the earlier convergence rates
    // show that this step meets the tolerance.
    if (iteration > 1 && worst_rate * reduction <= tolerance) {
      reuse.record_solve(iteration, -std::log10(worst_rate * reduction));
      return x;
    }
    precondition(r, z);
    const double previous_rz = std::exchange(rz, dot_product(r, z));
    reduction = std::sqrt(std::abs(rz) / initial_rz);
    worst_rate = std::max(worst_rate, std::sqrt(std::abs(rz) / previous_rz));
    if (reduction <= tolerance) {
      reuse.record_solve(iteration, -std::log10(reduction));
      return x;
    }
    if (!reuse.is_fresh() && iteration > reuse.allowed_iterations(-std::log10(tolerance))) break;
    if (iteration >= iterations_before_stall && reduction > std::pow(stalled_rate, iteration)) {
      break;
    }
    parallel_blocks(n, [&, keep = rz / previous_rz](std::int64_t first, std::int64_t last) {
      for (std::int64_t i = first; i < last; ++i) direction[i] = z[i] + keep * direction[i];
    });
  }
  return std::nullopt;
}

DenseMatrix SparseMultigrid::compute_blocks() const {
  DenseMatrix blocks(space_.field_count(), space_.field_count());
  const auto field_of = [&](Index dof) {
    return space_.components()[space_.component_of_unknowns()[dof]].field;
  };
  for (Index row = 0; row < matrix_->row_count(); ++row) {
    for (std::int64_t k = matrix_->row_start[row]; k < matrix_->row_start[row + 1]; ++k) {
      double& block = blocks(field_of(row), field_of(matrix_->columns[k]));
      block = std::max(block, std::abs(matrix_->values[k]));
    }
  }
  return blocks;
}

}  // namespace pudwr::detail
