// Two spaces may be wrong alike: both lock, or neither sees a layer. The probe solves once more, a
// degree higher and with cells split, and applies the paper's estimator to that pair of spaces.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "solver/safeguards/equation_solver.hpp"

namespace pudwr::detail {

/// Each cell's share of the error of (u, z), weighted by what interpolation in their space misses
/// of (u2, z2). That sums to eta_h too, but holds nothing of errors that were made elsewhere.
/// `space` is that of u and z, and may lie on a coarser mesh than `base` holds them on.
Vector local_indicators(DiscreteProblem& problem, const Vector& factors, const Space& space,
                        const Approximation& base, const Approximation& enriched);

/// How far rounding moves each of those. That may be far more than it moves the goal: in a nearly
/// incompressible body, z is almost free of divergence, but the weights are not.
Vector noise_of_indicators(DiscreteProblem& problem, const Vector& factors, const Space& space,
                           Approximation base, const Approximation& enriched);

class ReferenceSolution {
 public:
  /// Solves the primal problem on `forest`, which is the level's or refined from it.
  ReferenceSolution(const Formulation& formulation, DiscreteProblem& level,
                    const Approximation& enriched, const std::shared_ptr<const Forest>& forest);

  const Vector& goal_values() const { return values_; }

  /// The error of `enriched`, whose z belongs to these factors, for each cell of the level.
  Vector errors_by_cell(const Vector& factors, const Approximation& enriched);
  /// The noise in what errors_by_cell gave last.
  Vector noise_by_cell(const Vector& factors, const Approximation& enriched);
  /// For each cell of the level, as rival_errors.
  Vector competing_maxima_by_cell(const Vector& factors, const Approximation& enriched);

 private:
  Approximation held(const Approximation& enriched) const;
  Vector summed_by_ancestor(const Vector& fine, const Forest& level) const;

  DiscreteProblem problem_;
  EquationSolver solver_;
  Approximation finest_;
  Vector values_;
};

}  // namespace pudwr::detail
