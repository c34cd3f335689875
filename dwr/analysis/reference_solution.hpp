// The reference solve of a stationary level. It solves once more, one degree higher and with cells
// split, and applies the paper's estimator to u2 and that solution. This reveals errors that u and
// u2 share, such as locking or a missed layer.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "solver/safeguards/equation_solver.hpp"

namespace pudwr::detail {

/// Each cell's share of the error of (u, z), with the interpolation errors of (u2, z2) as weights.
/// Like the usual indicators they sum to eta_h, but they are free of pollution from other cells.
/// `space` is the space of u and z; `base` may represent u and z on a finer mesh.
Vector local_indicators(DiscreteProblem& problem, const Vector& factors, const Space& space,
                        const PrimalAdjointPair& base, const PrimalAdjointPair& enriched);

/// How far round-off moves each of the local_indicators. That may be far more than it moves the
/// goal: in a nearly incompressible body, z is almost divergence-free, but the weights are not.
Vector noise_of_indicators(DiscreteProblem& problem, const Vector& factors, const Space& space,
                           PrimalAdjointPair base, const PrimalAdjointPair& enriched);

class ReferenceSolution {
 public:
  /// Solves the primal problem on `forest`, which is the level's or refined from it.
  ReferenceSolution(const Formulation& formulation, DiscreteProblem& level,
                    const PrimalAdjointPair& enriched, const std::shared_ptr<const Forest>& forest);

  const Vector& goal_values() const { return values_; }

  /// Each level cell's share of the error of `enriched`, whose adjoint must belong to the goal with
  /// these factors.
  Vector errors_by_cell(const Vector& factors, const PrimalAdjointPair& enriched);
  /// The round-off in the last result of errors_by_cell.
  Vector noise_by_cell(const Vector& factors, const PrimalAdjointPair& enriched);
  /// For each cell of the level: by how much a competing maximum there may exceed the one that was
  /// found.
  Vector competing_maxima_by_cell(const Vector& factors, const PrimalAdjointPair& enriched);

 private:
  PrimalAdjointPair held(const PrimalAdjointPair& enriched) const;
  Vector summed_by_ancestor(const Vector& fine, const Forest& level) const;

  DiscreteProblem problem_;
  EquationSolver solver_;
  PrimalAdjointPair finest_;
  Vector values_;
};

}  // namespace pudwr::detail
