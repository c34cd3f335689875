// A file's triangles become three cells each. Where they are far finer than the answer needs, two
// triangles had better become one cell: a sixth of the cells, on the same domain.
#pragma once

#include <optional>

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Nothing, unless the mesh is as it was split from a file. Tags keep their meaning, and the file's
/// nodes their places. Triangles whose cells differ in `kinds` are not paired.
std::optional<CoarseMesh> with_triangles_paired(const CoarseMesh& mesh,
                                                std::vector<std::uint64_t> kinds);

}  // namespace pudwr::detail
