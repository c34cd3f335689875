// Initial guesses and continuation methods that apply to any equation. All use the H1 inner
// product.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"
#include "solver/safeguards/guarded_newton.hpp"

namespace pudwr::detail {

/// The user's initial guess where there is one; elsewhere the smooth extension of the Dirichlet
/// data, which is u = 0 for zero data. If the residual is undefined there, a bump is added.
Vector cold_start(DiscreteEquation& system);

/// Load stepping, for Dirichlet data whose smooth extension `start` is outside the equation's
/// domain, as when it turns cells inside out. It raises the data from zero, and returns as
/// solve_by_continuation does.
bool solve_by_raising_data(DiscreteEquation& system, const NewtonOptions& options,
                           const Vector& start, Vector& u, int& steps);

/// Continuation for when damping is not enough: solves A(u)(v) + sigma (u - start, v)_H1 = 0, a
/// more diffusive problem, for ever smaller sigma. Returns whether it reached sigma = 0, and adds
/// its Newton steps to `steps`. It leaves the last solution it found in u.
bool solve_by_continuation(DiscreteEquation& system, const NewtonOptions& options, Vector& u,
                           int& steps);

}  // namespace pudwr::detail
