// A multifrontal solver with single-precision factors, which take half the time and memory.
// Iterative refinement restores the accuracy. Each factorisation is tested, and rejected if the
// matrix is too ill-conditioned for that.
#pragma once

#include "fem/kernel/cell_matrix_builder.hpp"
#include "solver/linear/direct_solver.hpp"

namespace pudwr::detail {

class SinglePrecisionFrontal : public DirectSolver {
 public:
  SinglePrecisionFrontal(const std::shared_ptr<CellAssembler>& matrix,
                         std::shared_ptr<const EliminationTree> tree, bool may_be_definite)
      : DirectSolver(matrix, true),
        is_constant_(matrix->coefficients().is_constant()),
        builder_(matrix->coefficients()),
        factors_(std::move(tree), may_be_definite) {}

  bool is_definite() const override { return factors_.is_definite(); }

 private:
  void factorise() override;
  Vector substitute(ConstView b, bool transpose) const override;
  double tightened(double tolerance) const override;

  bool removes_random_error() const;
  void scale(Vector& x) const;

  bool is_constant_;
  CellMatrixBuilder<float> builder_;
  Frontal<float> factors_;
  Vector scales_;  // one for each field, chosen to bring the matrix entries near 1
};

}  // namespace pudwr::detail
