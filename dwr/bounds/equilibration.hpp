// Builds an equilibrated flux sigma for a residual R(v) = (F, grad v) + (s, v): sigma has a
// continuous normal component, balances the source s, and approximates F. It is the sum of the edge
// fluxes of CellBalance, polynomials for the higher moments of s, and the curl of a stream
// function. Any stream function gives a valid bound; the best one in the enriched space is used.
#pragma once

#include "dwr/bounds/cell_balance.hpp"
#include "solver/linear/jacobian.hpp"

namespace pudwr::detail {

/// What remains of a residual in one cell after equilibration. `seen` holds weighted samples of F -
/// sigma, whose Euclidean norm is the L2 norm of (F - sigma)/sqrt(k); it is linear in the residual.
/// `oscillation` bounds the data oscillation, which the polynomials cannot balance.
struct CellDefect {
  Vector seen;
  double oscillation = 0;
};

class Equilibration {
 public:
  /// The arguments must outlive this object.
  Equilibration(DiscreteProblem& problem, const Space& space,
                const std::vector<CellMetric>& metrics);

  /// Equilibrates a residual R. The dual norm of R is then at most the square root of the sum over
  /// the cells of (|seen| + oscillation)^2.
  std::vector<CellDefect> defects_of(SampledResidual residual);

 private:
  void find_free_flows(const Equation& equation);
  void add_free_flow(std::vector<CellDefect> flow);
  void remove_free_flows(std::vector<CellDefect>& defects) const;
  std::vector<CellDefect> defects_with(const std::vector<BalancedCell>& balances,
                                       SampledResidual residual);
  void subtract_curl(const Vector& stream, SampledResidual& residual) const;
  double subtract_polynomials(Index cell, const BalancedCell& balance,
                              CellResidual& residual) const;
  void subtract_best_curl(SampledResidual& residual);

  const std::vector<CellMetric>& metrics_;
  CellBalance balance_;
  Space streams_;
  Vector zeros_;
  Jacobian jacobian_;
  /// Orthonormal divergence-free fluxes that the stream functions cannot represent: those around a
  /// hole in the domain, or from one hole to another.
  std::vector<std::vector<CellDefect>> free_flows_;
};

}  // namespace pudwr::detail
