// The error that a regularisation causes in a goal. It is the integral over eps of the goal's
// derivative by eps, and the adjoint gives that derivative (Braack and Ern, 2003).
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

  /// The estimate for the sum of factor_i J_i, whose adjoint is z. It is three times the derivative
  /// by log(eps), and so covers an error that falls like the cube root of eps or faster.
  double of(const Vector& factors, ConstView z) const;

 private:
  // The derivatives by log(eps), at a fixed solution.
  Vector slopes_of_goals_;
  Vector slope_of_residual_;
};

}  // namespace pudwr::detail
