// A saddle of the energy solves the equation, but no body stays there. Newton's method and the
// gradient flow both end on one if they start from a symmetric state, such as a straight column.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Moves the saddle u along its most unstable mode, to where the energy stops falling. Returns
/// whether there is such a place.
bool leave_saddle(DiscreteEquation& system, Vector& u);

}  // namespace pudwr::detail
