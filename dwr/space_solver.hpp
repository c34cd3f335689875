// The primal and the adjoint problem in one space. They share the Jacobian.
#pragma once

#include "dwr/discretisation.hpp"
#include "solver/newton.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

class SpaceSolver {
 public:
  /// Fills `result` as it goes. A `start` below may be in any space, on this mesh or a coarser one,
  /// or null.
  SpaceSolver(Discretisation& discretisation, Solver solver, int degree, Approximation& result);

  /// Algorithm 1; or Algorithm 2, with its rule as the early stop.
  void solve_primal(const Approximation* start, const NewtonOptions& newton);

  /// Algorithm 2's rule. `factors` combines the goals, given their current values.
  UpdateRule balance_against(double eta_h, const std::function<Vector(const Vector&)>& factors);

  /// A'(u)(w, z) = J'(u)(w), where J is the sum of factor_i J_i. From the coarse adjoint, the
  /// enriched solve only has to find e*.
  void solve_adjoint(const Vector& factors, const Approximation* start, double tolerance);

  DiscreteEquation& system() { return system_; }

 private:
  Discretisation& discretisation_;
  Approximation& result_;
  std::shared_ptr<const Space> space_;
  DiscreteEquation system_;
};

}  // namespace pudwr::detail
