// What a Mesh knows beyond its cells and tags.
#pragma once

#include <map>

#include "mesh/editing/selection.hpp"

namespace pudwr::detail {

struct MeshNotes {
  /// Conditions that cut through cells or edges. They select by midpoints for now, since a curve
  /// may still bend the mesh onto their borders.
  std::vector<Selection> provisional;
  /// Regions whose borders the mesh cannot follow. Such a tag holds all cells that the region
  /// touches, and the tag border_tag_of(name) those in which the condition must be evaluated.
  std::map<std::string, Mesh::Condition> pointwise;
  /// The ambiguities of a Gmsh file, each with its error message.
  std::map<Mesh::Reading, std::string> ambiguities;
};

inline std::string border_tag_of(const std::string& region) { return region + ".border_cells"; }

/// Makes a provisional selection exact. Throws ConditionError if that is impossible.
void settle(CoarseMesh& mesh, const Selection& selection, MeshNotes& notes);

[[noreturn]] void refuse_border(const Selection& selection, Point place);
[[noreturn]] void refuse_empty(const Selection& selection);

}  // namespace pudwr::detail
