#include "solver/safeguards/discrete_equation.hpp"

#include "pudwr/timing.hpp"
#include "solver/eigen/symmetric_pencil.hpp"

namespace pudwr::detail {

DiscreteEquation::DiscreteEquation(const Equation& equation, Integrator& integrator,
                                   const Space& space, Solver solver, Arguments known)
    : equation_(equation),
      integrator_(integrator),
      space_(space),
      solver_(solver),
      known_(std::move(known)),
      residual_assembler_(integrator, equation.residual, space),
      jacobian_(integrator, equation.residual, space, equation.symmetric, solver) {}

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
  if (equation_.linear && jacobian_.is_assembled()) return;
  linearised_at_.assign(u.begin(), u.end());
  jacobian_.assemble(arguments(linearised_at_));
}

Vector DiscreteEquation::solve_linearised(ConstView b, double tolerance) {
  return jacobian_.solve(b, false, tolerance);
}

void DiscreteEquation::adopt_units(ConstView u, ConstView update) {
  if (space_.field_count() > 1) set_units(space_, jacobian_.blocks(), u, update);
}

void DiscreteEquation::solve_adjoint(Vector b, double tolerance, Vector& z) {
  const bool transpose = !equation_.symmetric;
  b = jacobian_.residual(b, z, transpose);
  add_scaled(z, 1, jacobian_.solve(b, transpose, tolerance));
}

Vector DiscreteEquation::scales_of(ConstView u) const {
  Vector sizes = sizes_by_field(space_, u);
  if (const auto& problem = equation_.eigenproblem; problem && !problem->nearest) {
    double& size = sizes[space_.components()[problem->component].field];
    size = scale_of_eigenvalue(size, typical_eigenvalue_of(*this, *problem));
  }
  return sizes.size() == 1 || !jacobian_.is_assembled() ? sizes
                                                        : Scales(jacobian_.blocks(), sizes).fields;
}

}  // namespace pudwr::detail
