// A maximum is a point value at the place where it lies, and that place is sought anew on each
// mesh.
#pragma once

#include "dwr/tuned/tuned_problem.hpp"

namespace pudwr::detail {

/// Makes each maximum among the goals a point value, and returns for each goal the place of its
/// first. With `favours_rivals`, a lower peak that is so coarsely resolved that it may turn out
/// the highest takes that place, so that the mesh is refined for it.
std::vector<std::optional<Point>> follow_peaks(TunedProblem& problem, const Approximation& at,
                                               bool favours_rivals);

}  // namespace pudwr::detail
