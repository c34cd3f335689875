// `mean zero` adds a Lagrange multiplier, which would silently absorb data that admit no solution.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// Throws ComputationError if a multiplier is not zero, and neither round-off, nor quadrature, nor
/// the interpolation of Dirichlet data explains it.
void require_compatible_data(DiscreteProblem& problem, const PrimalAdjointPair& base,
                             const PrimalAdjointPair& enriched);

}  // namespace pudwr::detail
