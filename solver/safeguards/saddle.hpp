// Leaves a saddle point of the energy, which solves the equation but is unstable. Newton's method
// and pseudo-time stepping both end at one if they start from a symmetric state, such as a straight
// column above its buckling load.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Moves u from a saddle point along its most unstable mode, until the energy stops falling.
/// Returns false, and leaves u unchanged, if no such point is found.
bool leave_saddle(DiscreteEquation& system, Vector& u);

}  // namespace pudwr::detail
