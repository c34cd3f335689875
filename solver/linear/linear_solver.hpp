// The interface of all linear solvers. Each stores the matrix in the form that suits its method.
#pragma once

#include "fem/kernel/integrator.hpp"
#include "solver/nonlinear_system.hpp"

namespace pudwr::detail {

using core::Breakdown;

/// A residual whose Jacobian is to be assembled on the free DoFs of a space.
struct LinearisedForm {
  Integrator& integrator;
  Form residual;
  const Space& space;
  bool is_symmetric;
};

class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// The arguments must stay unchanged until the next call.
  void assemble(const Arguments& arguments) {
    blocks_ = {};
    assemble_matrix(arguments);
  }
  /// Solves A x = b, or A^T x = b, to a relative error in each field. Throws Breakdown.
  virtual Vector solve(ConstView b, bool transpose, double tolerance) = 0;
  /// b - A x, or b - A^T x
  virtual Vector residual(ConstView b, ConstView x, bool transpose) const = 0;
  /// The largest entry in each block of the matrix, with one row and column of blocks per field.
  const DenseMatrix& blocks() const {
    if (blocks_.rows == 0) blocks_ = compute_blocks();
    return blocks_;
  }
  /// Whether the last solve has shown the matrix to be positive definite.
  virtual bool is_definite() const = 0;

 private:
  virtual void assemble_matrix(const Arguments& arguments) = 0;
  virtual DenseMatrix compute_blocks() const = 0;

  mutable DenseMatrix blocks_;
};

}  // namespace pudwr::detail
