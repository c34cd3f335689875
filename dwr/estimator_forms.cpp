#include "dwr/estimator_forms.hpp"

#include "fem/form/algebra.hpp"

namespace pudwr::detail {
namespace {

Scalar primal_error(int c) { return symbol(Role::enriched_unknown, c) - symbol(Role::unknown, c); }
Scalar adjoint_error(int c) { return symbol(Role::enriched_adjoint, c) - symbol(Role::adjoint, c); }

/// The function times a hat function psi of the partition of unity.
FunctionOf times_hat(const FunctionOf& function) {
  return [=](int c) { return function(c) * symbol(Role::test, 0); };
}

/// A form of (u, z), taken at (u2, z2) instead.
Form at_enriched(const Form& form) {
  return form.with(Role::unknown, Role::enriched_unknown)
      .with(Role::adjoint, Role::enriched_adjoint);
}

}  // namespace

EstimatorForms::EstimatorForms(const Discretisation& discretisation, const Vector& factors,
                               const Approximation& coarse, const Approximation& enriched)
    : arguments(discretisation.with_lifting(
          {{Role::unknown, coarse.space.get(), coarse.u},
           {Role::adjoint, coarse.space.get(), coarse.z},
           {Role::enriched_unknown, enriched.space.get(), enriched.u},
           {Role::enriched_adjoint, enriched.space.get(), enriched.z}})) {
  const Goals& goals = discretisation.goals();
  const Vector slopes = goals.slopes(factors, coarse.functionals);
  const Vector enriched_slopes = goals.slopes(factors, enriched.functionals);
  goal_change = dot_product(factors, goals.values(enriched.functionals)) -
                dot_product(factors, goals.values(coarse.functionals));

  // rho(v) = -A(u)(v). With the Lagrangian L(u, z) = J(u) + rho(z), rho*(w) is its derivative by u.
  const Form rho = -discretisation.equation().residual;
  iteration = rho.with(Role::test, Role::adjoint);
  const Form rho_star = (goals.tangent(slopes) + iteration).derivative(Role::test);
  const Form enriched_rho_star =
      at_enriched((goals.tangent(enriched_slopes) + iteration).derivative(Role::test));

  primal = rho.with(Role::test, times_hat(adjoint_error));
  adjoint = rho_star.with(Role::test, times_hat(primal_error));
  dirichlet = 0.5 * enriched_rho_star.with(Role::test, Role::direction);
  if (!discretisation.equation().slip.empty()) {  // on a curved wall, z slips only at its own nodes
    dirichlet = dirichlet + 0.5 * at_enriched(rho).with(Role::test, Role::known);
  }

  // With x = (u, z) and d = x2 - x, the remainder is the defect of the trapezoidal rule,
  // L(x2) - L(x) - (L'(x)(d) + L'(x2)(d)) / 2. That equals the paper's integral of third
  // derivatives, point by point, and needs only first ones.
  Vector mean_slopes = slopes;
  outer_remainder = goal_change;
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    mean_slopes[j] = (slopes[j] + enriched_slopes[j]) / 2;
    outer_remainder -= mean_slopes[j] * (enriched.functionals[j] - coarse.functionals[j]);
  }
  const Form lagrangian = goals.tangent(mean_slopes) + iteration;
  const Form end_slopes = (rho + at_enriched(rho)).with(Role::test, adjoint_error) +
                          (rho_star + enriched_rho_star).with(Role::test, primal_error);
  remainder = at_enriched(lagrangian) - lagrangian - 0.5 * end_slopes;
}

}  // namespace pudwr::detail
