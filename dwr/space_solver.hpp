// The primal and the adjoint problem in one space. They share the Jacobian.
#pragma once

#include "dwr/combined_goal.hpp"
#include "dwr/discretisation.hpp"
#include "solver/discrete_equation.hpp"
#include "solver/newton.hpp"

namespace pudwr::detail {

class SpaceSolver {
 public:
  /// Fills `result` as it goes. A `start` below may be in any space, on this mesh or the one
  /// before, or null.
  SpaceSolver(Discretisation& discretisation, const Options& options, int degree,
              Approximation& result);

  /// Algorithm 1.
  void solve_primal(const Approximation* start, double linear_tolerance);
  /// Algorithm 2. `combine` gives the combined goal for the current values of the goals.
  void solve_primal_for_goal(const Approximation* start, double previous_eta_h,
                             const std::function<CombinedGoal(const Vector&)>& combine);
  /// A'(u)(w, z) = J'(u)(w). From the coarse adjoint, the enriched solve only has to find e*.
  void solve_adjoint(const CombinedGoal& goal, const Approximation* start, double tolerance);

  void require_uniqueness();
  bool is_unstable() const;

 private:
  void run_newton(const NewtonOptions& newton, const Approximation* start);

  Discretisation& discretisation_;
  const Options& options_;
  Approximation& result_;
  std::shared_ptr<const Space> space_;
  DiscreteEquation system_;
};

}  // namespace pudwr::detail
