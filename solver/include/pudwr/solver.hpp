// The choice of linear solver.
#pragma once

namespace pudwr {

enum class Solver {
  /// Multigrid for one field with a symmetric Jacobian and low degrees; else, or if that fails, a
  /// multifrontal factorisation; and last UMFPACK.
  automatic,
  /// LU factorisation: any regular matrix.
  umfpack,
  /// Cholesky factorisation: symmetric positive definite matrices.
  cholmod,
  /// Conjugate gradients with a multigrid cycle: symmetric positive definite matrices.
  multigrid,
};

}  // namespace pudwr
