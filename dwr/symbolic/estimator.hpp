// The error estimator (the paper's Sections 3 and 4). For any (u, z) and the enriched solutions
// (u2, z2) it splits J(u2) - J(u) exactly into eta_h + eta_k + eta_R + eta_D.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

struct Estimate {
  double eta_primal = 0;
  double eta_adjoint = 0;
  double eta_k = 0;
  double eta_R = 0;
  double eta_D = 0;
  double identity_defect = 0;

  /// Each cell's error indicator: its part of the vertex contributions |eta_i|, plus the absolute
  /// values of its contributions to eta_R and eta_D.
  Vector indicators;
  Vector eta_D_by_cell;

  double eta_h() const { return (eta_primal + eta_adjoint) / 2; }
  double eta() const { return eta_h() + eta_k + eta_R + eta_D; }
};

/// Binds u, z, u2 and z2 to their roles in the estimator's forms.
Arguments bind_solutions(const DiscreteProblem& problem, const PrimalAdjointPair& base,
                         const PrimalAdjointPair& enriched);

/// The trapezoidal approximation of Phi(m(u2)) - Phi(m(u)), for a goal J = Phi(m) with functionals
/// m. The error of this approximation is a part of the remainder eta_R.
double outer_change(const Vector& slopes, const Vector& enriched_slopes, const Vector& m,
                    const Vector& enriched_m);

/// Estimates the error of the goal J = sum_i factors[i] J_i.
Estimate estimate_error(DiscreteProblem& problem, const Vector& factors,
                        const PrimalAdjointPair& base, const PrimalAdjointPair& enriched);

}  // namespace pudwr::detail
