// Newton's method for any user's equation: with units, inexact solves, a search that reaches far,
// and a watch for stagnation.
#pragma once

#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

/// As Newton::solve.
NewtonReport guarded_newton(ScaledSystem& system, const NewtonOptions& options, Vector& u);

}  // namespace pudwr::detail
