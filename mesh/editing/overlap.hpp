// Detects cells that overlap.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Throws InputError, naming two cells that overlap. Cells that only touch, as the sides of a slit
/// do, are fine. The mesh must be connected.
void refuse_overlap(const CoarseMesh& mesh);

}  // namespace pudwr::detail
