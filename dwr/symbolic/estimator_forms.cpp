#include "dwr/symbolic/estimator_forms.hpp"

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

SymbolicExpression primal_error(int c) {
  return symbol(Role::enriched_unknown, c) - symbol(Role::unknown, c);
}
SymbolicExpression adjoint_error(int c) {
  return symbol(Role::enriched_adjoint, c) - symbol(Role::adjoint, c);
}

/// The function times a hat function psi of the partition of unity.
FunctionOf times_hat(const FunctionOf& function) {
  return [=](int c) { return function(c) * symbol(Role::test, 0); };
}

/// Evaluates a form of (u, z) at (u2, z2) instead.
Form at_enriched(const Form& form) {
  return form.with(Role::unknown, Role::enriched_unknown)
      .with(Role::adjoint, Role::enriched_adjoint);
}

/// The derivative of a form with respect to the functions in one role, in the direction of the test
/// function. Each symbol gets one coefficient expression, which all forms derived from the result
/// reuse.
Form slopes_by(Role role, const Form& form) {
  return form.map([&](const SymbolicExpression& integrand) {
    SymbolicExpression sum = 0;
    for (const Symbol s : symbols_in(integrand, role)) {
      sum = sum + partial_derivative(integrand, SymbolicExpression(s)) *
                      symbol(Role::test, s.component, s.derivative);
    }
    return sum;
  });
}

}  // namespace

EstimatorForms::EstimatorForms(const Form& residual, const Form& goal, const Form& enriched_goal) {
  // The primal residual is rho(v) = -A(u)(v). The adjoint residual rho*(w) is the derivative of the
  // Lagrangian L(u, z) = J(u) + rho(z) with respect to u.
  rho = -slopes_by(Role::test, residual);
  iteration = rho.with(Role::test, Role::adjoint);
  rho_star = slopes_by(Role::unknown, goal + iteration);
  const Form enriched_rho_star = at_enriched(slopes_by(Role::unknown, enriched_goal + iteration));

  primal = rho.with(Role::test, times_hat(adjoint_error));
  adjoint = rho_star.with(Role::test, times_hat(primal_error));
  dirichlet = 0.5 * enriched_rho_star.with(Role::test, Role::direction);
  slip = 0.5 * at_enriched(rho).with(Role::test, Role::known);

  // With x = (u, z) and d = x2 - x, the remainder is the defect of the trapezoidal rule,
  // L(x2) - L(x) - (L'(x)(d) + L'(x2)(d)) / 2. That equals the paper's integral of third
  // derivatives, point by point, and needs only first ones. A goal Phi(m) enters as
  // m times the mean of Phi' at u and u2; estimator.cpp adds the rest of the change in Phi.
  // Since rho is linear in z, its terms add up to (rho(u2) - rho(u))((z + z2) / 2).
  const Form mean_goal = 0.5 * (goal + enriched_goal);
  const Form change_in_rho =
      slopes_by(Role::test, at_enriched(rho) - rho).with(Role::test, [](int c) {
        return symbol(Role::adjoint, c) + symbol(Role::enriched_adjoint, c);
      });
  const Form end_slopes = (rho_star + enriched_rho_star).with(Role::test, primal_error);
  remainder = at_enriched(mean_goal) - mean_goal + 0.5 * (change_in_rho - end_slopes);
}

}  // namespace pudwr::detail
