// Newton's method with safeguards for arbitrary equations: scaled norms, inexact linear solves, a
// global line search, and a test for stagnation.
#pragma once

#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/scaled_system.hpp"

namespace pudwr::detail {

/// Solves the system from the guess in u. A failure to converge is returned in the report.
NewtonReport guarded_newton(ScaledSystem& system, const NewtonOptions& options, Vector& u);

}  // namespace pudwr::detail
