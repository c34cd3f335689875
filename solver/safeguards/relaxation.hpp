// Pseudo-time stepping, which chooses among several solutions. Newton's method may jump over a
// pole, or settle on an unstable root. The physical solution is the steady state of du/dt + A(u) =
// 0 from the start.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Whether a reaction, a radiation or a coefficient depends nonlinearly on the fields' values.
bool may_have_several_roots(const Equation& equation);

/// One implicit step of that flow from `start`: the equation with the term rate (u - start, v)
/// added. At a rate of 1, that term matches the stiffness.
class ImplicitStep {
 public:
  /// Both must outlive it.
  ImplicitStep(DiscreteEquation& stationary, const Vector& start);

  double rate() const { return rate_[0]; }
  void set_rate(double rate) { rate_[0] = rate; }

 private:
  Arguments known_functions(const DiscreteEquation& stationary, const Vector& start) const;

  Equation equation_;
  Space clock_;
  Vector rate_{16};

 public:
  DiscreteEquation system;
};

/// Follows that flow by implicit steps that grow, until u is steady. Returns whether it became so,
/// and adds its steps to `steps`.
bool relax(DiscreteEquation& system, Vector& u, int& steps);

}  // namespace pudwr::detail
