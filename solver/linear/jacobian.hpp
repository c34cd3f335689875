// A Jacobian with the solver that suits it. Under `auto` it goes on to the next method, for good,
// when one breaks down: multigrid, the frontal solver in single and in double precision, UMFPACK.
#pragma once

#include "fem/kernel/matrix_assembler.hpp"
#include "pudwr/solver.hpp"
#include "solver/linear/cell_multigrid.hpp"
#include "solver/linear/rounded_frontal.hpp"
#include "solver/linear/solvers.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {

/// About what solves on this space need at their peak, by the automatic choice of a solver.
double bytes_for_solves(const Space& space, bool symmetric);

class Jacobian {
 public:
  /// Throws InputError if the solver cannot serve.
  Jacobian(Integrator& integrator, const Form& residual, const Space& space, bool symmetric,
           Solver solver);

  /// For matrices that are put together elsewhere, and given to `adopt`.
  explicit Jacobian(const Space& space) : space_(space) {}
  void adopt(const CellMatrices& matrix);

  /// Before any solve: lets multigrid use the grids from Q1 down that `other` has, if it has any.
  /// That must be of the same equation on the same mesh.
  void share_grids_of(const Jacobian& other);

  /// The arguments must stay as they are until the next call.
  void assemble(Arguments arguments);
  bool is_assembled() const { return is_assembled_; }

  /// Solves A x = b, or A^T x = b, to a relative error in each field. Throws Breakdown.
  Vector solve(ConstView b, bool transpose, double tolerance);
  /// b - A x, or b - A^T x
  Vector residual(ConstView b, ConstView x, bool transpose = false) const;

  /// The largest entry that joins each field's equations to each field's unknowns.
  const DenseMatrix& blocks() const;
  /// For a symmetric matrix, after a solve with it.
  Index count_negative_eigenvalues();

 private:
  Vector solve_by_method(ConstView b, bool transpose, double tolerance);
  Vector substitute(ConstView b, bool transpose);
  void factorise();
  void factorise_fronts();
  Frontal<double>::Cells cells();
  SparseMatrix converted();
  /// Iterative refinement. It gives up at the first correction that does not shrink by much.
  bool refine(ConstView b, bool transpose, double tolerance, Vector& x);

  enum class Method { cell_multigrid, multigrid, cholmod, frontal, umfpack };

  const Space& space_;
  Integrator* integrator_ = nullptr;
  Form residual_;
  std::unique_ptr<MatrixAssembler> assembler_;
  std::unique_ptr<PointwiseMatrix> pointwise_;
  std::unique_ptr<CellMatrixBuilder<double>> builder_;
  Arguments arguments_;
  bool may_be_definite_ = false;
  bool is_automatic_ = true;
  Method method_ = Method::frontal;

  bool is_assembled_ = false;
  const SparseMatrix* sparse_ = nullptr;
  const CellMatrices* adopted_ = nullptr;
  SparseMatrix converted_;
  mutable DenseMatrix blocks_;

  std::unique_ptr<LinearSolver> solver_;
  std::optional<CellMultigrid> cell_multigrid_;
  std::shared_ptr<VCycle> shared_cycle_;
  std::shared_ptr<const EliminationTree> tree_;
  bool may_round_ = false;
  std::optional<RoundedFrontal> rounded_;
  std::optional<Frontal<double>> frontal_;
  bool is_current_ = false;        // the factorisation is of this matrix
  double substitution_error_ = 1;  // relative, as the last refinement saw it
};

}  // namespace pudwr::detail
