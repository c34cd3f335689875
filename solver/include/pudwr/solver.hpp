// The choice of linear solver.
#pragma once

namespace pudwr {

enum class Solver {
  /// Multigrid for symmetric problems, falling back to CHOLMOD and then UMFPACK; else UMFPACK.
  automatic,
  /// LU factorisation: any regular matrix.
  umfpack,
  /// Cholesky factorisation: symmetric positive definite matrices.
  cholmod,
  /// Conjugate gradients with a multigrid cycle: symmetric positive definite matrices.
  multigrid,
};

}  // namespace pudwr
