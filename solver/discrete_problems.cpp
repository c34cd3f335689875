#include "solver/discrete_problems.hpp"

namespace pudwr::core {

DiscreteSystem::DiscreteSystem(Equation equation, FeFunction in_space)
    : equation_(std::move(equation)),
      in_space_(std::move(in_space)),
      jacobian_(sparsity_pattern(in_space_.space())) {}

Vector DiscreteSystem::residual(ConstView u) {
  return assemble_residual(equation_, function_of(u));
}

void DiscreteSystem::linearise(ConstView u) {
  assemble_jacobian(equation_, function_of(u), jacobian_);
  factors_.factorise(jacobian_);
}

Vector DiscreteSystem::solve_linearised(ConstView b, double /*tolerance*/) {
  return in_space_.with(factors_.solve(b)).coefficients();
}

Vector DiscreteSystem::solve_transposed(ConstView b) const {
  return in_space_.with(factors_.solve(b, /*transpose=*/true)).coefficients();
}

PrimalSolution solve_primal(const Equation& equation, const FeFunction& start,
                            const StoppingRules& rules) {
  DiscreteSystem system(equation, start);
  Vector u = with_boundary_values(start, equation.boundary_value).coefficients();
  const NewtonResult result = Newton(system, rules).solve(u);
  if (!result.converged()) throw ComputationError("Newton's method failed: " + result.failure);
  return {start.with(std::move(u)), result.steps};
}

// The unknown z stands where the test function stood, so the matrix is the transposed Jacobian.
// The problem is linear, even if the primal one is not.
FeFunction solve_adjoint(const Equation& equation, const FeFunction& u,
                         const Functional& goal_derivative) {
  DiscreteSystem system(equation, u);
  system.linearise(u.coefficients());
  const Vector load = assemble_load(goal_derivative, u.space());
  return u.with(system.solve_transposed(u.space().constraints().condense(load)));
}

}  // namespace pudwr::core
