// The reference solve of a stationary level. It solves once more, one degree higher and with cells
// split, and applies the DWR estimator to the enriched solution u2 and that solution. This reveals
// errors that are common to u and u2, such as locking or a missed layer.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "solver/safeguards/equation_solver.hpp"

namespace pudwr::detail {

/// Each cell's error indicator for (u, z), with the interpolation errors of (u2, z2) as weights.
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
  /// Solves the primal problem on `forest`, which is the level's mesh or a refinement of it.
  ReferenceSolution(const Formulation& formulation, DiscreteProblem& level,
                    const PrimalAdjointPair& enriched, const std::shared_ptr<const Forest>& forest);

  const Vector& goal_values() const { return values_; }

  /// The error of `enriched` in each cell of the level's mesh. Its adjoint must be that of the goal
  /// sum_i factors[i] J_i.
  Vector errors_by_cell(const Vector& factors, const PrimalAdjointPair& enriched);
  /// The round-off in the last result of errors_by_cell.
  Vector noise_by_cell(const Vector& factors, const PrimalAdjointPair& enriched);
  /// For each cell of the level: how much the goal could change if that cell contains a higher
  /// maximum than the one that was found.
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
