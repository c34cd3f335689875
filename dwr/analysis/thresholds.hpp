// An integral over the part where a field passes a threshold, such as integral(T > 60), has a jump
// that no Gauss rule resolves and no symbolic derivative sees. So, in the cells that a level curve
// crosses, the goal is replaced by its tangent at the best solution: the exact integral there, plus
// the derivative that the motion of the curve causes. The tangent is made anew on each mesh.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// Replaces each such functional of the goals by its tangent. Returns whether there is one.
bool follow_thresholds(DiscreteProblem& problem, const PrimalAdjointPair& at);

/// For each cell, what the tangent of a functional misses: the error of its quadrature, and the
/// curvature of the functional over the error of the field. That is large where a level curve is
/// about to appear or vanish. The vector is empty for a functional that is no tangent.
Vector errors_of_tangent(const DiscreteProblem& problem, std::size_t functional, const Space& space,
                         ConstView better, ConstView worse);

}  // namespace pudwr::detail
