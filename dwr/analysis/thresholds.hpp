// Handles goals that integrate over the region where a field exceeds a threshold, such as
// integral(T > 60). No Gauss rule resolves the jump, and a symbolic derivative misses it. So, in
// the cells that the level curve crosses, the goal is replaced by its tangent (linearisation) at
// the best solution: the exact integral, plus the derivative due to the motion of the curve. The
// tangent is rebuilt on each mesh.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// Replaces each integral with a threshold in the goals by its tangent. Returns whether any was
/// replaced.
bool follow_thresholds(DiscreteProblem& problem, const PrimalAdjointPair& at);

/// For each cell, the error that remains when a functional is replaced by its tangent: the
/// quadrature error, plus the second-order change of the functional when the field moves by its
/// error. The latter is large where a level curve is about to appear or vanish. Returns an empty
/// vector if the functional was not replaced.
Vector errors_of_tangent(const DiscreteProblem& problem, std::size_t functional, const Space& space,
                         ConstView better, ConstView worse);

}  // namespace pudwr::detail
