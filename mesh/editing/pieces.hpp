// The connected pieces of a coarse mesh.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// For each cell, the lowest cell index in its edge-connected component.
std::vector<Index> pieces_of_cells(const CoarseMesh& mesh);

}  // namespace pudwr::detail
