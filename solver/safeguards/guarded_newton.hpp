// Newton's method for any user's equation: with scaled norms, inexact linear solves, a global line
// search, and a test for stagnation.
#pragma once

#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

/// As Newton::solve.
NewtonReport guarded_newton(ScaledSystem& system, const NewtonOptions& options, Vector& u);

}  // namespace pudwr::detail
