// Initial guesses and continuation methods for Newton's method. They are based on the H1 inner
// product, and so apply to any equation.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"
#include "solver/safeguards/guarded_newton.hpp"

namespace pudwr::detail {

/// The first iterate: the user's initial guess where there is one, and elsewhere the harmonic
/// extension of the Dirichlet data. If the residual is not finite there, a smooth bump is added.
Vector cold_start(DiscreteEquation& system);

/// Load stepping: raises the Dirichlet data from zero in steps. It is for a `start` at which the
/// residual is undefined, as when the displacement inverts cells. Returns whether it reached the
/// full data, and adds its Newton steps to `steps`.
bool solve_by_raising_data(DiscreteEquation& system, const NewtonOptions& options,
                           const Vector& start, Vector& u, int& steps);

/// Continuation for when damping is not enough: solves A(u)(v) + sigma (u - start, v)_H1 = 0, a
/// more diffusive problem, for ever smaller sigma. Returns whether it reached sigma = 0, and adds
/// its Newton steps to `steps`. It leaves the last solution it found in u.
bool solve_by_continuation(DiscreteEquation& system, const NewtonOptions& options, Vector& u,
                           int& steps);

}  // namespace pudwr::detail
