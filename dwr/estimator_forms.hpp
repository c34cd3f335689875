// The estimator's parts as forms in u, z, u2 and z2, with e = u2 - u and e* = z2 - z. They are
// derived from the residual and the goals symbolically, and know nothing of either.
#pragma once

#include "dwr/discretisation.hpp"

namespace pudwr::detail {

struct EstimatorForms {
  /// For the goal J, the sum of factor_i J_i.
  EstimatorForms(const Discretisation& discretisation, const Vector& factors,
                 const Approximation& coarse, const Approximation& enriched);

  /// rho(e* psi) and rho*(e psi), with a hat function psi as the test function.
  Form primal;
  Form adjoint;
  /// rho(z)
  Form iteration;
  /// eta_R, but for the part from the goal's outer function, which belongs to no cell.
  Form remainder;
  double outer_remainder;
  /// rho*(u2, z2)(w) / 2, with w in Role::direction; on slip walls also rho(u2)(w*) / 2, with w* in
  /// Role::known.
  Form dirichlet;
  /// J(u2) - J(u)
  double goal_change;
  /// Binds u, z, u2 and z2.
  Arguments arguments;
};

}  // namespace pudwr::detail
