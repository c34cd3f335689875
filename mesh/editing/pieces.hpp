// The connected pieces of a coarse mesh.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// For each cell, the first cell of the group that it is joined to by edges.
std::vector<Index> pieces_of_cells(const CoarseMesh& mesh);

}  // namespace pudwr::detail
