// The error estimator (the paper's Sections 3 and 4).
//
// (u, z) is any approximation of the primal and the adjoint solution, and (u2, z2) solves both
// problems in an enriched space on the same mesh. With the weights e = u2 - u and e* = z2 - z, and
// the residuals
//
//     rho(v) = -A(u)(v),        rho*(w) = J'(u)(w) - A'(u)(w, z),
//
// the change in the goal splits exactly: J(u2) - J(u) = eta_h + eta_k + eta_R + eta_D.
#pragma once

#include "dwr/goal.hpp"
#include "fem/equation.hpp"

namespace pudwr::core {

struct PrimalAdjointPair {
  FeFunction u;
  FeFunction z;
};

struct Estimate {
  double eta_primal = 0;   // rho(e*)
  double eta_adjoint = 0;  // rho*(e)
  double eta_h = 0;        // their mean: the discretisation error
  double eta_k = 0;        // rho(z): the iteration error
  double eta_R = 0;        // the remainder
  double eta_D = 0;        // the error of interpolating the Dirichlet data

  /// For each vertex i, with its hat function psi_i. A hanging vertex has none, and its entry is
  /// zero.
  Vector primal_by_vertex{};   // rho(e* psi_i)
  Vector adjoint_by_vertex{};  // rho*(e psi_i)
  Vector eta_by_vertex{};      // their mean, the paper's eta_i
  Vector eta_R_by_cell{};
  Vector eta_D_by_cell{};
  /// For each cell, what marking goes by.
  Vector indicators{};

  double eta() const { return eta_h + eta_k + eta_R + eta_D; }
};

/// Both spaces must have the same mesh and the same Gauss rule, or the split would not be exact.
Estimate estimate_error(const Equation& equation, const Goal& goal, const PrimalAdjointPair& base,
                        const PrimalAdjointPair& enriched);

}  // namespace pudwr::core
