// Computes the eigenvalue nearest to a target value, for symmetric and nonsymmetric problems.
// Arnoldi's method locates it, and inverse iteration computes its right and left eigenvectors. The
// left eigenvector is the adjoint solution (Heuveline and Rannacher).
#pragma once

#include "solver/eigen/eigenproblem.hpp"

namespace pudwr::detail {

/// Computes the eigenpair nearest to the target. With options.follows_guess, it converges from the
/// guess in u instead. Returns the number of matrix factorisations.
int solve_for_nearest(DiscreteEquation& system, const Eigenproblem& problem,
                      const NewtonOptions& options, Vector& u);

/// The modes whose eigenvalues are nearest to the target, accurate to a few digits.
std::vector<Mode> modes_near_target(DiscreteEquation& system, const Eigenproblem& problem);

/// If the goal depends only on the eigenvalue, sets the adjoint z to a multiple of the left
/// eigenvector and returns true. Otherwise returns false, or throws ComputationError if the
/// eigenvalue is repeated.
bool solve_for_left_mode(DiscreteEquation& system, const Eigenproblem& problem, const Vector& u,
                         const Vector& b, Vector& z);

}  // namespace pudwr::detail
