// The primal and the adjoint problem in one finite element space (the paper's Section 2).
#pragma once

#include "fem/assembly.hpp"
#include "fem/functional.hpp"
#include "solver/newton.hpp"
#include "solver/umfpack.hpp"

namespace pudwr::core {

/// A(u)(v) = 0 as a system for the coefficients of u. Updates are zero on the boundary.
class DiscreteSystem : public NonlinearSystem {
 public:
  /// It works in the space of the given function.
  DiscreteSystem(Equation equation, FeFunction in_space);

  Vector residual(ConstView u) override;
  void linearise(ConstView u) override;
  Vector solve_linearised(ConstView b, double tolerance) override;
  /// The same with the transposed Jacobian.
  Vector solve_transposed(ConstView b) const;

 private:
  FeFunction function_of(ConstView u) const { return in_space_.with({u.begin(), u.end()}); }

  Equation equation_;
  FeFunction in_space_;
  SparseMatrix jacobian_;
  Umfpack factors_;
};

struct PrimalSolution {
  FeFunction u;
  int newton_steps;
};

/// Finds u in the space of `start` with A(u)(v) = 0 for all v. Throws ComputationError if Newton's
/// method fails.
PrimalSolution solve_primal(const Equation& equation, const FeFunction& start,
                            const StoppingRules& rules = {});

/// Finds z in the space of u with A'(u)(w, z) = J'(u)(w) for all w. It is zero on the boundary.
FeFunction solve_adjoint(const Equation& equation, const FeFunction& u,
                         const Functional& goal_derivative);

}  // namespace pudwr::core
