// Solves an equation by Newton's method. If that fails, tries pseudo-time stepping and
// continuation, and finally reports the likely cause of the failure.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"
#include "solver/safeguards/guarded_newton.hpp"

namespace pudwr::detail {

/// No solution of a nonlinear problem was found on this mesh.
class NoSolution : public ComputationError {
 public:
  using ComputationError::ComputationError;
};

/// Solves from the guess in u, or from a cold start if u is empty, and returns the number of
/// Newton steps. Throws ComputationError if it finds no solution.
int solve_equation(DiscreteEquation& system, const NewtonOptions& options, Vector& u);

/// Throws ComputationError if the Jacobian at u is singular, so that u is not locally unique.
void require_unique_solution(DiscreteEquation& system, const Vector& u);

}  // namespace pudwr::detail
