#include "dwr/space_solver.hpp"

#include <cmath>

#include "fem/support/timing.hpp"
#include "fem/transfer.hpp"
#include "solver/solvability.hpp"
#include "solver/solve_equation.hpp"

namespace pudwr::detail {

SpaceSolver::SpaceSolver(Discretisation& discretisation, const Options& options, int degree,
                         Approximation& result)
    : discretisation_(discretisation),
      options_(options),
      result_(result),
      space_(std::make_shared<Space>(
          discretisation.equation().make_space(discretisation.forest(), degree))),
      system_(discretisation.equation(), discretisation.integrator(), *space_, options.solver) {
  result_.space = space_;
}

void SpaceSolver::solve_primal(const Approximation* start, double linear_tolerance) {
  run_newton({.tolerance = options_.newton_tolerance, .linear_tolerance = linear_tolerance}, start);
}

void SpaceSolver::solve_primal_for_goal(const Approximation* start, double previous_eta_h,
                                        const std::function<CombinedGoal(const Vector&)>& combine) {
  const auto goal_derivative = [&](const Vector& u, const Vector& update) {
    const Approximation iterate{space_, u, {}, discretisation_.functionals(*space_, u)};
    const CombinedGoal goal = combine(discretisation_.goals().values(iterate.functionals));
    return dot_product(update, discretisation_.goal_derivative(goal.factors(), iterate));
  };
  // These updates are final as they are, so they must be as good as a direct solver's.
  NewtonOptions newton{.tolerance = options_.newton_tolerance, .linear_tolerance = 1e-6};
  if (options_.newton_balance > 0) {
    newton.early_stop =
        goal_balanced_rule(goal_derivative, options_.newton_balance * std::abs(previous_eta_h));
  }
  run_newton(newton, start);
}

void SpaceSolver::run_newton(const NewtonOptions& newton, const Approximation* start) {
  if (start != nullptr) {
    const Phase phase("transfer");
    result_.u = transfer(*start->space, start->u, *space_);
    discretisation_.equation().apply_dirichlet(*space_, result_.u);
  }
  const Phase phase("Newton");
  result_.newton_steps = solve_equation(system_, newton, result_.u);
  result_.functionals = discretisation_.functionals(*space_, result_.u);
}

void SpaceSolver::solve_adjoint(const CombinedGoal& goal, const Approximation* start,
                                double tolerance) {
  const Phase phase("adjoint");
  result_.z =
      start != nullptr ? transfer(*start->space, start->z, *space_) : Vector(space_->size());
  system_.solve_adjoint(discretisation_.goal_derivative(goal.factors(), result_), tolerance,
                        result_.z);
}

void SpaceSolver::require_uniqueness() { require_unique_solution(system_, result_.u); }

bool SpaceSolver::is_unstable() const { return is_saddle_of_energy(system_, result_.u); }

}  // namespace pudwr::detail
