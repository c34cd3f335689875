// Predicts how thin a boundary layer can be, from the coefficients of the linearised equation. On a
// much thicker cell the base and the enriched space both miss the layer, so their difference
// underestimates the error.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// For each side of the coarse mesh: the thickness of its cell divided by that of the thinnest
/// layer that reaction, convection or anisotropy can cause there. The value is 0 for a side that is
/// not in `walls`.
Vector layers_across(DiscreteProblem& problem, const Form& residual, const PrimalAdjointPair& at,
                     const std::vector<bool>& walls);

}  // namespace pudwr::detail
