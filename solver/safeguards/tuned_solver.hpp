// The tuned assembly, every safeguard and the linear solver that suits, as an EquationSolver.
#pragma once

#include "fem/conditions/dirichlet.hpp"
#include "pudwr/timing.hpp"
#include "solver/eigen/eigenproblem.hpp"
#include "solver/equation_solver.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {

class TunedSolver : public EquationSolver {
 public:
  TunedSolver(const Equation& equation, Integrator& integrator, int degree, Solver solver)
      : EquationSolver(equation.make_space(integrator.shared_forest(), degree)),
        system(equation, integrator, *space, solver) {}

  int solve(const NewtonOptions& options, Vector& u) override {
    const Phase phase("Newton");
    if (!u.empty()) apply_dirichlet(system.equation(), *space, u);
    return solve_equation(system, options, u);
  }

  void solve_adjoint(const Vector& u, const Vector& b, double tolerance, Vector& z) override {
    system.equation().eigenproblem ? solve_eigen_adjoint(system, u, b, tolerance, z)
                                   : system.solve_adjoint(b, tolerance, z);
  }

  DiscreteEquation system;
};

}  // namespace pudwr::detail
