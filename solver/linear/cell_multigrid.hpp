// Multigrid for one scalar field of degrees above 1, equal or not, without a sparse matrix at those
// degrees: Jacobi sweeps with single-precision cell matrices, around the V-cycle of Q1.
#pragma once

#include "fem/kernel/vector_assembler.hpp"
#include "solver/linear/multigrid.hpp"

namespace pudwr::detail {

class CellMultigrid : public Multigrid {
 public:
  explicit CellMultigrid(const LinearisedForm& form);

  Vector solve(ConstView b, bool transpose, double tolerance) override;
  /// Computed from the form, and so in double precision.
  Vector residual(ConstView b, ConstView x, bool transpose) const override;

 private:
  CellMultigrid(const LinearisedForm& form, std::unique_ptr<const Space> q1);

  void assemble_matrix(const Arguments& arguments) override;
  DenseMatrix compute_blocks() const override;
  void set_up() override;
  void multiply(ConstView x, std::span<double> y) override;
  void precondition(ConstView b, std::span<double> x) override;
  /// Sets each x[i] to next(i), and work_ to b - A x.
  template <class Next>
  void step(ConstView b, std::span<double> x, Next next);

  const Space& space_;
  std::unique_ptr<const Space> q1_;
  Arguments arguments_;
  MatrixAssembler assembler_;
  MatrixAssembler q1_assembler_;
  SinglePrecisionMatrix matrix_;
  VectorAssembler product_;
  GridTransfer transfer_;
  int sweeps_;
  Buffer<double> work_;
};

}  // namespace pudwr::detail
