// Checks that the data of a field with `mean zero` admit a solution. The Lagrange multiplier of
// that condition would otherwise absorb any imbalance silently.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// Throws ComputationError if a multiplier is not zero, and neither round-off, nor quadrature, nor
/// the interpolation of Dirichlet data explains it.
void require_compatible_data(DiscreteProblem& problem, const PrimalAdjointPair& base,
                             const PrimalAdjointPair& enriched);

}  // namespace pudwr::detail
