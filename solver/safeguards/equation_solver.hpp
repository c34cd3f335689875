// Solves the primal and the adjoint problem in one finite element space, with the safeguarded
// Newton method and a suitable linear solver.
#pragma once

#include "fem/conditions/dirichlet.hpp"
#include "pudwr/timing.hpp"
#include "solver/eigen/eigenproblem.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {

class EquationSolver {
 public:
  EquationSolver(const Equation& equation, Integrator& integrator, int degree, Solver solver)
      : space(std::make_shared<Space>(equation.make_space(integrator.shared_forest(), degree))),
        system(equation, integrator, *space, solver) {}

  /// Solves A(u)(v) = 0 from the guess in u, which may be empty, and returns the number of Newton
  /// steps. Throws ComputationError if it finds no solution.
  int solve(const NewtonOptions& options, Vector& u) {
    const Phase phase("Newton");
    if (!u.empty()) apply_dirichlet(system.equation(), *space, u);
    return solve_equation(system, options, u);
  }

  /// Solves the adjoint equation A'(u)(w, z) = b(w) from the guess in z. Call solve() first.
  void solve_adjoint(const Vector& u, const Vector& b, double tolerance, Vector& z) {
    system.equation().eigenproblem ? solve_eigen_adjoint(system, u, b, tolerance, z)
                                   : system.solve_adjoint(b, tolerance, z);
  }

  const std::shared_ptr<const Space> space;
  DiscreteEquation system;
};

}  // namespace pudwr::detail
