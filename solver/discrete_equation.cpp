#include "solver/discrete_equation.hpp"

#include "fem/support/timing.hpp"

namespace pudwr::detail {

DiscreteEquation::DiscreteEquation(const Equation& equation, Integrator& integrator,
                                   const Space& space, Solver solver, Arguments known)
    : equation_(equation),
      integrator_(integrator),
      space_(space),
      solver_(solver),
      known_(std::move(known)),
      residual_assembler_(integrator, equation.residual, space),
      jacobian_assembler_(integrator, equation.residual, space),
      linear_solver_(make_linear_solver(solver, space, equation.symmetric)) {}

Arguments DiscreteEquation::arguments(ConstView u) const {
  Arguments all = known_;
  all.push_back({Role::unknown, &space_, u});
  return all;
}

Vector DiscreteEquation::residual(ConstView u) {
  const Phase phase("residual");
  Vector residual = residual_assembler_.assemble(arguments(u));
  residual.resize(space_.free_count());
  return residual;
}

void DiscreteEquation::linearise(ConstView u) {
  if (equation_.linear && jacobian_ != nullptr) return;
  const Phase phase("Jacobian");
  jacobian_ = &jacobian_assembler_.assemble(arguments(u));
  linear_solver_->set_matrix(*jacobian_);
}

Vector DiscreteEquation::solve_linearised(ConstView b, double tolerance) {
  return linear_solver_->solve(b, false, tolerance);
}

void DiscreteEquation::solve_adjoint(Vector b, double tolerance, Vector& z) {
  const bool transpose = !equation_.symmetric;
  b = jacobian_->residual(b, z, transpose);
  add_scaled(z, 1, linear_solver_->solve(b, transpose, tolerance));
}

}  // namespace pudwr::detail
