// Straight edges that evidently stand for a circle. Refinement never rounds them, so the answer
// would be the polygon's.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// A warning for each of the first few such circles, with the entry for [curves].
std::vector<std::string> circle_hints(const CoarseMesh& mesh);

}  // namespace pudwr::detail
