// Direct solvers: a factorisation, checked and improved by iterative refinement.
#pragma once

#include "solver/linear/factor_reuse.hpp"
#include "solver/linear/frontal.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {

class DirectSolver : public LinearSolver {
 public:
  Vector solve(ConstView b, bool transpose, double tolerance) override;
  Vector residual(ConstView b, ConstView x, bool transpose) const override {
    return matrix_->residual(b, x, transpose);
  }

 protected:
  /// With `is_multifrontal`, the factors are reused for later matrices. Also, since that method
  /// pivots only within fronts, a failure of iterative refinement then counts as a breakdown.
  DirectSolver(std::shared_ptr<CellwiseMatrix> matrix, bool is_multifrontal)
      : matrix_(std::move(matrix)), is_multifrontal_(is_multifrontal) {}

  /// Factorises the current matrix. Throws Breakdown if it cannot.
  virtual void factorise() = 0;
  virtual Vector substitute(ConstView b, bool transpose) const = 0;
  /// The tolerance that iterative refinement uses if the factors are those of the current matrix.
  virtual double tightened(double tolerance) const { return tolerance; }

  std::shared_ptr<CellwiseMatrix> matrix_;

 private:
  void assemble_matrix(const Arguments& arguments) override;
  DenseMatrix compute_blocks() const override { return matrix_->blocks(); }
  /// Improves x by iterative refinement. Returns whether it has reached the tolerance or, if the
  /// factors are those of the current matrix, the level of round-off.
  bool refine(ConstView b, bool transpose, double tolerance, FactorReuse& reuse, Vector& x);

  bool is_multifrontal_;
  std::optional<FactorReuse> reuse_;  // empty while there are no factors
  // The relative error of an unrefined solution, as the last iterative refinement measured it.
  double substitution_error_ = 1;
};

std::unique_ptr<LinearSolver> make_frontal(std::shared_ptr<CellwiseMatrix> matrix,
                                           std::shared_ptr<const EliminationTree> tree,
                                           bool may_be_definite);
std::unique_ptr<LinearSolver> make_cholmod(std::shared_ptr<CellwiseMatrix> matrix);
std::unique_ptr<LinearSolver> make_umfpack(std::shared_ptr<CellwiseMatrix> matrix);

}  // namespace pudwr::detail
