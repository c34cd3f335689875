// An equilibrated flux sigma: it has a continuous normal component, balances a residual's sources,
// and approximates its flux F. It is the sum of the cell balance, polynomials for the sources'
// higher moments, and the curl of a stream function in the space of u2. Any stream function gives a
// true bound; the best one is used.
#pragma once

#include "dwr/bounds/cell_balance.hpp"
#include "solver/linear/jacobian.hpp"

namespace pudwr::detail {

/// What remains of a residual in one cell after equilibration. The sum of the squares of `seen` is
/// a squared L2 norm, so residuals may be added entry by entry. `oscillation` bounds the part of
/// the data that the polynomials miss.
struct CellDefect {
  Vector seen;
  double oscillation = 0;
};

class Equilibration {
 public:
  /// The arguments must outlive this object.
  Equilibration(DiscreteProblem& problem, const Space& space,
                const std::vector<CellMetric>& metrics);

  /// R(v) is at most the root of the sum of (|seen| + oscillation)^2, times the energy norm of v.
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
  /// Orthonormal source-free flows that are not the curl of a stream function: around a hole, or
  /// from one hole to another.
  std::vector<std::vector<CellDefect>> free_flows_;
};

}  // namespace pudwr::detail
