// A flux sigma with continuous normal part that balances a residual's sources, and comes near its
// flux F. It is the cells' balance, polynomials for the sources' higher moments, and the curl of
// a stream function in the space of u2. Any stream function gives a true bound; we take the best.
#pragma once

#include "dwr/bounds/cell_balance.hpp"
#include "solver/linear/jacobian.hpp"

namespace pudwr::detail {

/// What is left of a residual in one cell. The sum of the squares of `seen` is an L2 norm, so sums
/// of residuals may be taken entry by entry. `oscillation` bounds the data beyond the polynomials.
struct CellDefect {
  Vector seen;
  double oscillation = 0;
};

class Equilibration {
 public:
  /// All must outlive it.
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
  /// Orthonormal. They need no source, but are no such curl: round a hole, or from it to another.
  std::vector<std::vector<CellDefect>> free_flows_;
};

}  // namespace pudwr::detail
