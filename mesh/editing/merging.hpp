// Each triangle of a mesh file becomes three cells. If the mesh is far finer than the answer needs,
// merging two triangles into one cell gives a sixth of the cells on the same domain.
#pragma once

#include <optional>

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Merges pairs of the file's triangles into quadrilaterals, keeping tags and node positions.
/// Triangles whose cells differ in `kinds` are not paired. Returns nothing if the mesh has changed
/// since it was read.
std::optional<CoarseMesh> with_triangles_paired(const CoarseMesh& mesh,
                                                std::vector<std::uint64_t> kinds);

}  // namespace pudwr::detail
