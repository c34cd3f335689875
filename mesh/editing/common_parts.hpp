// Finds the overlaps between the leaves of two meshes.
#pragma once

#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

/// A forest, with the position of each of its coarse cells in the uncut coarse mesh.
struct CutForest {
  std::shared_ptr<const Forest> forest;
  std::span<const CellPart> parts{};
};

/// Each overlap of two leaves, as a rectangle in the reference coordinates of each leaf. Two
/// forests on the same coarse mesh need no `parts`.
std::vector<std::array<CellPart, 2>> overlaps_of(const CutForest& first, const CutForest& second);

}  // namespace pudwr::detail
