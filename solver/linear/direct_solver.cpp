#include "solver/linear/direct_solver.hpp"

#include <cmath>

#include "mesh/platform/blas_threads.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/cholmod.hpp"
#include "solver/linear/units.hpp"
#include "solver/umfpack.hpp"

namespace pudwr::detail {
namespace {

/// Iterative refinement has failed if a correction exceeds this fraction of the one before.
constexpr double failed_contraction = 0.3;
/// The same limit for factors reused from an earlier matrix. It is stricter, since a slowly
/// converging mode could otherwise hide behind the first corrections, and the error be
/// underestimated.
constexpr double useful_contraction = 0.1;
/// Up to this many DoFs, factors are never reused, since a factorisation is cheap.
constexpr Index cheap_to_factorise = 1000;

class FrontalSolver : public DirectSolver {
 public:
  FrontalSolver(std::shared_ptr<CellwiseMatrix> matrix, std::shared_ptr<const EliminationTree> tree,
                bool may_be_definite)
      : DirectSolver(std::move(matrix), true), factors_(std::move(tree), may_be_definite) {}

  bool is_definite() const override { return factors_.is_definite(); }

 private:
  void factorise() override { factors_.factorise(matrix_->cells()); }
  Vector substitute(ConstView b, bool transpose) const override {
    return factors_.substitute(b, transpose);
  }

  Frontal<double> factors_;
};

class CholmodSolver : public DirectSolver {
 public:
  explicit CholmodSolver(std::shared_ptr<CellwiseMatrix> matrix)
      : DirectSolver(std::move(matrix), false) {}

  bool is_definite() const override { return true; }

 private:
  void factorise() override { factors_.factorise(matrix_->to_sparse()); }
  Vector substitute(ConstView b, bool /*transpose*/) const override { return factors_.solve(b); }

  Cholmod factors_;
};

class UmfpackSolver : public DirectSolver {
 public:
  explicit UmfpackSolver(std::shared_ptr<CellwiseMatrix> matrix)
      : DirectSolver(std::move(matrix), false) {}

  bool is_definite() const override { return false; }

 private:
  void factorise() override {
    const SparseMatrix sparse = matrix_->to_sparse();
    const Phase phase("UMFPACK factorisation");
    const SerialLibraries serial;
    factors_.factorise(sparse);
  }
  Vector substitute(ConstView b, bool transpose) const override {
    const Phase phase("UMFPACK substitution");
    return factors_.solve(b, transpose);
  }

  core::Umfpack factors_;
};

}  // namespace

void DirectSolver::assemble_matrix(const Arguments& arguments) {
  matrix_->update(arguments);
  if (reuse_) reuse_->note_new_matrix();
}

bool DirectSolver::refine(ConstView b, bool transpose, double tolerance, FactorReuse& reuse,
                          Vector& x) {
  if (reuse.is_fresh()) tolerance = tightened(tolerance);
  if (reuse.is_fresh() && substitution_error_ < 0.01 * tolerance) return true;
  const Space& space = matrix_->space();
  const Units units = space.field_count() == 1
                          ? Units()
                          : Units(space, Scales(transpose ? blocks().transposed() : blocks(),
                                                sizes_by_field(space, x))
                                             .fields);
  const double size = units.max_norm(x);
  const double digits = -std::log10(tolerance);
  // With reused factors, the iteration must also converge within the number of steps that `reuse`
  // allows.
  const double needed_contraction =
      reuse.is_fresh()
          ? failed_contraction
          : std::min(useful_contraction, std::pow(tolerance, 1 / reuse.allowed_iterations(digits)));
  int iterations = 0;
  double error = size;
  for (double previous = size; error > tolerance * size; ++iterations) {
    const Vector correction = substitute(residual(b, x, transpose), transpose);
    const double change = units.max_norm(correction);
    // If current factors have reduced the error before, a stall means that round-off is reached.
    if (!(change < needed_contraction * previous)) return reuse.is_fresh() && iterations > 0;
    if (iterations == 0) substitution_error_ = change / size;
    add_scaled(x, 1, correction);
    // Estimate the remaining error. With reused factors convergence slows down from step to step,
    // so the slowest accepted rate is assumed.
    error = change * (reuse.is_fresh() ? change / previous : useful_contraction);
    previous = change;
  }
  if (iterations > 0) reuse.record_solve(iterations, digits);
  return std::isfinite(size);
}

Vector DirectSolver::solve(ConstView b, bool transpose, double tolerance) {
  if (!reuse_ || !reuse_->may_serve()) {
    reuse_.reset();
    factorise();
    const Space& space = matrix_->space();
    const bool reuses = is_multifrontal_ && space.free_count() > cheap_to_factorise;
    // Reused factors may cause extra iterations up to the full cost of a new factorisation. That is
    // affordable, since the Jacobians change less and less as Newton's method converges.
    reuse_.emplace(reuses ? iterations_per_factorisation(space) : 0);
    substitution_error_ = 1;
  }
  Vector x = substitute(b, transpose);
  if (refine(b, transpose, tolerance, *reuse_, x) || !is_multifrontal_) return x;
  if (reuse_->is_fresh()) throw Breakdown("the multifrontal solver has met a bad pivot");
  reuse_.reset();
  return solve(b, transpose, tolerance);
}

std::unique_ptr<LinearSolver> make_frontal(std::shared_ptr<CellwiseMatrix> matrix,
                                           std::shared_ptr<const EliminationTree> tree,
                                           bool may_be_definite) {
  return std::make_unique<FrontalSolver>(std::move(matrix), std::move(tree), may_be_definite);
}

std::unique_ptr<LinearSolver> make_cholmod(std::shared_ptr<CellwiseMatrix> matrix) {
  return std::make_unique<CholmodSolver>(std::move(matrix));
}

std::unique_ptr<LinearSolver> make_umfpack(std::shared_ptr<CellwiseMatrix> matrix) {
  return std::make_unique<UmfpackSolver>(std::move(matrix));
}

}  // namespace pudwr::detail
