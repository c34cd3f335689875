// The error estimator (the paper's Sections 3 and 4). For any (u, z) and the enriched solutions
// (u2, z2) it splits J(u2) - J(u) exactly into eta_h + eta_k + eta_R + eta_D.
#pragma once

#include "dwr/discretisation.hpp"

namespace pudwr::detail {

struct Estimate {
  double eta_primal = 0;
  double eta_adjoint = 0;
  double eta_k = 0;
  double eta_R = 0;
  double eta_D = 0;
  double identity_defect = 0;

  /// The eta_i, one for each hat function of the Q1 space `hats`; they sum to eta_h.
  std::shared_ptr<const Space> hats;
  Vector by_vertex;
  /// Each cell's share of eta_R and of eta_D.
  Vector remainder_by_cell;
  Vector dirichlet_by_cell;

  double eta_h() const { return (eta_primal + eta_adjoint) / 2; }
  double eta() const { return eta_h() + eta_k + eta_R + eta_D; }
};

/// u, z, u2 and z2 in their roles.
Arguments bind_solutions(const Discretisation& discretisation, const Approximation& coarse,
                         const Approximation& enriched);

/// What the trapezoidal rule makes of the change in a goal's outer function; eta_R has the rest.
double outer_change(const Vector& slopes, const Vector& enriched_slopes, const Vector& m,
                    const Vector& enriched_m);

/// For the goal J, the sum of factor_i J_i.
Estimate estimate_error(Discretisation& discretisation, const Vector& factors,
                        const Approximation& coarse, const Approximation& enriched);

}  // namespace pudwr::detail
