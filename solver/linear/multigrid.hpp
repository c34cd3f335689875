// Conjugate gradients, preconditioned by one multigrid V-cycle. The cycle's matrices are reused
// over Newton steps by the same rule as a direct solver's factors (see FactorReuse).
#pragma once

#include <optional>

#include "fem/kernel/matrix_assembler.hpp"
#include "solver/linear/cycle.hpp"
#include "solver/linear/factor_reuse.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

class Multigrid : public LinearSolver {
 public:
  bool is_definite() const override { return true; }

 protected:
  /// `cycle_space` is the finest space of the V-cycle. The vectors passed to multiply() and
  /// precondition() have `length` entries, and are zero beyond the free DoFs.
  Multigrid(const Space& cycle_space, Index length);

  void note_new_matrix() {
    if (reuse_) reuse_->note_new_matrix();
  }
  /// Solves by preconditioned conjugate gradients. Throws Breakdown if the iteration stalls or the
  /// matrix is not positive definite.
  Vector iterate(ConstView b, double tolerance);

  /// Computes the V-cycle's matrices from the current Jacobian.
  virtual void set_up() = 0;
  /// Called before a V-cycle that was set up for an earlier Jacobian is reused for the current one.
  virtual void refresh() {}
  virtual void multiply(ConstView x, std::span<double> y) = 0;
  virtual void precondition(ConstView b, std::span<double> x) = 0;

  VCycle cycle_;

 private:
  std::optional<Vector> conjugate_gradients(ConstView b, double tolerance, FactorReuse& reuse);

  Index length_;
  std::optional<FactorReuse> reuse_;  // empty until set_up() has run
};

/// Multigrid on a sparse matrix, for a space of uniform degree.
class SparseMultigrid : public Multigrid {
 public:
  explicit SparseMultigrid(const LinearisedForm& form)
      : Multigrid(form.space, form.space.free_count()),
        space_(form.space),
        assembler_(form.integrator, form.residual, form.space, true) {}

  Vector solve(ConstView b, bool /*transpose*/, double tolerance) override {
    return iterate(b, tolerance);
  }
  Vector residual(ConstView b, ConstView x, bool /*transpose*/) const override {
    return matrix_->residual(b, x);
  }

 private:
  void assemble_matrix(const Arguments& arguments) override {
    matrix_ = &assembler_.assemble(arguments);
    note_new_matrix();
  }
  DenseMatrix compute_blocks() const override;
  void set_up() override { cycle_.set_matrix(*matrix_); }
  void refresh() override { cycle_.update_smoother(*matrix_); }
  void multiply(ConstView x, std::span<double> y) override { matrix_->multiply(x, y); }
  void precondition(ConstView b, std::span<double> x) override { cycle_.apply(b, x); }

  const Space& space_;
  MatrixAssembler assembler_;
  const SparseMatrix* matrix_ = nullptr;
};

}  // namespace pudwr::detail
