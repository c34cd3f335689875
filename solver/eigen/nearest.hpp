// The eigenvalue nearest to a number, of any problem. Arnoldi's method finds which it is, and
// inverse iteration its right and left mode. The left one is the adjoint (Heuveline and Rannacher).
#pragma once

#include "solver/eigen/eigenproblem.hpp"

namespace pudwr::detail {

/// From the guess in u, if it is not empty. Returns the number of factorisations.
int solve_for_nearest(DiscreteEquation& system, const Eigenproblem& problem,
                      const NewtonOptions& options, Vector& u);

/// The modes nearest to the target, to a few digits.
std::vector<Mode> modes_near_target(DiscreteEquation& system, const Eigenproblem& problem);

/// For a goal of the eigenvalue alone, this sets z and returns true. Otherwise it only throws
/// ComputationError if the eigenvalue is repeated.
bool solve_for_left_mode(DiscreteEquation& system, const Eigenproblem& problem, const Vector& u,
                         const Vector& b, Vector& z);

}  // namespace pudwr::detail
