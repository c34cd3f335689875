// Multigrid for one scalar field of degree above 1, which may vary between cells. No high-order
// sparse matrix is assembled: Jacobi sweeps with single-precision cell matrices smooth before and
// after a V-cycle on the Q1 subspace.
#pragma once

#include "fem/kernel/vector_assembler.hpp"
#include "solver/linear/multigrid.hpp"

namespace pudwr::detail {

class CellMultigrid : public Multigrid {
 public:
  explicit CellMultigrid(const LinearisedForm& form);

  Vector solve(ConstView b, bool transpose, double tolerance) override;
  /// The residual b - A x, computed in double precision from the form and not from the
  /// single-precision matrix.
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
