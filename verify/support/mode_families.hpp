// Eigenproblems on rectangles, whose spectra are known in closed form.
#pragma once

#include "verify/support/families.hpp"

namespace pudwr::verify {

/// A range of modes, the mode nearest to a number, or a mode of a form with both signs. The seed
/// alone decides the problem.
DrawnProblem draw_modes(unsigned seed);

}  // namespace pudwr::verify
