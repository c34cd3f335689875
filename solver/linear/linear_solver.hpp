// Linear solvers behind one interface.
#pragma once

#include <memory>

#include "fem/hp/sparse_matrix.hpp"
#include "pudwr/error.hpp"
#include "solver/nonlinear_system.hpp"

namespace pudwr::detail {

using core::Breakdown;

class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// The matrix must outlive the solves, and have the pattern of the one before.
  virtual void set_matrix(const SparseMatrix& matrix) = 0;
  /// Solves A x = b, or A^T x = b. An iteration goes on to the given relative error.
  virtual Vector solve(ConstView b, bool transpose, double tolerance) = 0;
};

std::unique_ptr<LinearSolver> make_umfpack();

}  // namespace pudwr::detail
