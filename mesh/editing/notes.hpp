// What a Mesh knows beyond its cells and tags.
#pragma once

#include <map>

#include "mesh/editing/selection.hpp"

namespace pudwr::detail {

struct MeshNotes {
  /// Conditions that change inside cells or edges. For now they select by midpoints, since a later
  /// curve may still bend the mesh lines onto the place where they change.
  std::vector<Selection> provisional;
  /// Regions whose borders the mesh cannot follow. Such a region's tag has all cells that it
  /// touches; the tag border_tag_of(name) has those in which the condition must be evaluated
  /// pointwise.
  std::map<std::string, Mesh::Condition> pointwise;
  /// The ambiguities of a Gmsh file, each with its error message.
  std::map<Mesh::Reading, std::string> ambiguities;
};

inline std::string border_tag_of(const std::string& region) { return region + ".border_cells"; }

/// Cuts or remeshes so that a provisional selection becomes exact, or else makes a region
/// pointwise. Throws ConditionError if neither is possible.
void settle(CoarseMesh& mesh, const Selection& selection, MeshNotes& notes);

[[noreturn]] void refuse_border(const Selection& selection, Point place);
[[noreturn]] void refuse_empty(const Selection& selection);

}  // namespace pudwr::detail
