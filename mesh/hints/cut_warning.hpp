// Conditions choose whole coarse cells and edges. One that changes inside them is seldom meant so.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// The region of the cells whose centres meet the condition.
Tag cells_where(const CoarseMesh& mesh, const std::string& name, const Mesh::Condition& condition);

/// A warning if the condition that chose this tag's members cuts through a cell or an edge by more
/// than a sliver. A tag with no name stands for the cells to remove. Where the condition throws,
/// it counts as neither true nor false.
std::optional<std::string> cut_warning(const CoarseMesh& mesh, const Tag& tag,
                                       const Mesh::Condition& condition);

/// The warning of remove_cells, if there would be none once those of the curves that fit the whole
/// mesh are applied to it. Else empty.
std::string cut_mended_by(const std::vector<Mesh::Curve>& curves, const Mesh& whole,
                          const Mesh::Condition& removal);

}  // namespace pudwr::detail
