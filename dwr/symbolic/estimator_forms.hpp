// The estimator's parts as forms in u, z, u2 and z2, with e = u2 - u and e* = z2 - z. They are
// derived symbolically, and so apply to any residual and goal.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

struct EstimatorForms {
  /// `goal` and `enriched_goal` are forms with the same derivative as J, at u and at u2
  /// respectively.
  EstimatorForms(const Form& residual, const Form& goal, const Form& enriched_goal);

  Form rho;
  Form rho_star;
  /// rho(e* psi) and rho*(e psi), with a hat function psi as the test function.
  Form primal;
  Form adjoint;

  /// The iteration error rho(z).
  Form iteration;

  /// eta_R, except for the part from the goal's outer function, which belongs to no cell.
  Form remainder;

  /// The two terms of eta_D: rho*(u2, z2)(w) / 2, with w in Role::direction; and rho(u2)(w*) / 2,
  /// with w* in Role::known.
  Form dirichlet;
  Form slip;
};

}  // namespace pudwr::detail
