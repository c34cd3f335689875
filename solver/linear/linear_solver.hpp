// Linear solvers behind one interface.
#pragma once

#include <memory>

#include "fem/space.hpp"
#include "fem/sparse_matrix.hpp"
#include "pudwr/error.hpp"
#include "pudwr/solver.hpp"

namespace pudwr::detail {

/// This solver cannot solve with this matrix: it is singular, indefinite, or the iteration stalls.
class Breakdown : public ComputationError {
 public:
  using ComputationError::ComputationError;
};

class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// The matrix must outlive the solves, and have the pattern of the one before.
  virtual void set_matrix(const SparseMatrix& matrix) = 0;
  /// Solves A x = b, or A^T x = b, at least to the given relative error.
  virtual Vector solve(ConstView b, bool transpose, double tolerance) = 0;
  /// Whether it would have broken down on a matrix that is not positive definite.
  virtual bool needs_definite() const { return true; }
};

/// With `recycle`, an old factorisation serves the next matrices as long as iterative refinement
/// with it converges quickly.
std::unique_ptr<LinearSolver> make_umfpack(bool recycle);
std::unique_ptr<LinearSolver> make_cholmod();
std::unique_ptr<LinearSolver> make_multigrid(const Space& space);

/// For matrices on the free unknowns of the space.
std::unique_ptr<LinearSolver> make_linear_solver(Solver kind, const Space& space, bool symmetric);

}  // namespace pudwr::detail
