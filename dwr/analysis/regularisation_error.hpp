// The error that a regularisation with parameter eps causes in a goal. It is the integral of
// dJ/d(eps) from 0 to eps, and the adjoint gives that derivative (Braack and Ern, 2003).
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// A copy of a level's problem in which the regularisation parameter is multiplied by `factor`.
struct LoosenedProblem {
  LoosenedProblem(const Formulation& level_formulation, const DiscreteProblem& level,
                  double factor);
  LoosenedProblem(const LoosenedProblem&) = delete;

  const Formulation formulation;
  DiscreteProblem problem;
};

class RegularisationError {
 public:
  /// `enriched` is the level's solution.
  RegularisationError(const Formulation& formulation, DiscreteProblem& level,
                      const PrimalAdjointPair& enriched);

  /// The regularisation error of the goal sum_i factors[i] J_i, whose adjoint is z. It is estimated
  /// as 3 |dJ/d(log eps)|, which covers an error that falls like the cube root of eps or faster.
  double of(const Vector& factors, ConstView z) const;

 private:
  // The derivatives of the goals and of the residual with respect to log(eps), at a fixed solution.
  Vector slopes_of_goals_;
  Vector slope_of_residual_;
};

}  // namespace pudwr::detail
