// Pseudo-time stepping, which selects the physical one among several solutions: the steady state
// that du/dt + A(u) = 0 reaches from the initial guess. Newton's method alone may jump over a pole,
// or converge to an unstable solution.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Whether the equation is nonlinear in the value of a field, as with a reaction or radiation term
/// or a coefficient k(u). Nonlinearity in gradients alone does not count.
bool may_have_several_roots(const Equation& equation);

/// One implicit Euler step of du/dt + A(u) = 0 from `start`: the equation with the term rate (u -
/// start, v) added. The rate is the inverse time step, scaled so that at 1 this term is as large as
/// the stiffness.
class ImplicitStep {
 public:
  /// Both arguments must outlive this object.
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

/// Integrates du/dt + A(u) = 0 with growing implicit steps. Returns whether u reached a steady
/// state, and adds the number of steps to `steps`.
bool relax(DiscreteEquation& system, Vector& u, int& steps);

}  // namespace pudwr::detail
