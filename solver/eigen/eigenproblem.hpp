// The k-th eigenvalue of a(u, v) = lambda m(u, v). To the estimator it is one more unknown of a
// nonlinear equation. Only the way to its solution differs: inverse iteration finds a mode, and the
// inertia of a - sigma m, which counts the eigenvalues below sigma, says whether it is the k-th.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"
#include "solver/safeguards/guarded_newton.hpp"

namespace pudwr::detail {

/// Within this relative distance of another eigenvalue, a mode is not determined to any useful
/// accuracy.
inline constexpr double clustered_eigenvalues = 1e-5;
[[noreturn]] void refuse_repeated(const std::string& eigenvalue);

/// From the guess in u, if it is not empty. Returns the number of factorisations.
int solve_eigenproblem(DiscreteEquation& system, const NewtonOptions& options, Vector& u);

/// The adjoint for the goal derivative b. Where only lambda counts it is a multiple of u, which
/// holds for a repeated eigenvalue too. Otherwise a repeated one throws ComputationError.
void solve_eigen_adjoint(DiscreteEquation& system, const Vector& u, const Vector& b,
                         double tolerance, Vector& z);

}  // namespace pudwr::detail
