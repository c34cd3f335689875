#include "dwr/space_solver.hpp"

#include "fem/conditions/dirichlet.hpp"
#include "fem/transfer.hpp"
#include "pudwr/timing.hpp"
#include "solver/eigen/eigenproblem.hpp"
#include "solver/safeguards/solve_equation.hpp"

namespace pudwr::detail {

SpaceSolver::SpaceSolver(Discretisation& discretisation, Solver solver, int degree,
                         Approximation& result)
    : discretisation_(discretisation),
      result_(result),
      space_(std::make_shared<Space>(
          discretisation.equation().make_space(discretisation.forest(), degree))),
      system_(discretisation.equation(), discretisation.integrator(), *space_, solver) {
  result_.space = space_;
}

void SpaceSolver::solve_primal(const Approximation* start, const NewtonOptions& newton) {
  if (start != nullptr) {
    const Phase phase("transfer");
    result_.u = transfer(*start->space, start->u, *space_);
    apply_dirichlet(discretisation_.equation(), *space_, result_.u);
  }
  const Phase phase("Newton");
  result_.newton_steps = solve_equation(system_, newton, result_.u);
  result_.scales = system_.scales_of(result_.u);
}

UpdateRule SpaceSolver::balance_against(double eta_h,
                                        const std::function<Vector(const Vector&)>& factors) {
  const auto goal_derivative = [this, factors](const Vector& u, const Vector& update) {
    const Approximation iterate{space_, u, {}, discretisation_.functionals(*space_, u)};
    const Vector values = discretisation_.goals().values(iterate.functionals);
    return dot_product(update, discretisation_.goal_derivative(factors(values), iterate));
  };
  return goal_balanced_rule(goal_derivative, std::abs(eta_h));
}

void SpaceSolver::solve_adjoint(const Vector& factors, const Approximation* start,
                                double tolerance) {
  const Phase phase("adjoint");
  result_.z =
      start != nullptr ? transfer(*start->space, start->z, *space_) : Vector(space_->size());
  std::fill(result_.z.begin() + space_->free_count(), result_.z.end(), 0);
  const Vector derivative = discretisation_.goal_derivative(factors, result_);
  if (discretisation_.equation().eigenproblem) {
    solve_eigen_adjoint(system_, result_.u, derivative, tolerance, result_.z);
  } else {
    system_.solve_adjoint(derivative, tolerance, result_.z);
  }
}

}  // namespace pudwr::detail
