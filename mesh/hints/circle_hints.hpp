// Detects straight edges that evidently approximate a circle. Refinement never curves them, so the
// answer would be that of the polygon.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Returns a warning for each of the first few such circles. It suggests the line to add to the
/// problem file's [curves] section.
std::vector<std::string> circle_hints(const CoarseMesh& mesh);

}  // namespace pudwr::detail
