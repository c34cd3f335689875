// The cells or edges that a condition selects, and the mesh lines that it needs to be exact.
#pragma once

#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

struct Selection {
  enum class Kind { removal, region, boundary, interface };

  Kind kind;
  std::string tag;
  Mesh::Condition condition;
};

struct SelectionSurvey {
  /// The selected cells or sides, sorted. One that the border crosses is judged by its midpoint.
  std::vector<Index> members;
  /// Lines of the cells' own coordinates on which the border runs.
  std::set<CellCut> cuts;
  /// The cells that the border crosses, and a point where no coordinate line follows the border.
  std::vector<Index> crossed_cells;
  std::optional<Point> stray_border;

  bool is_exact() const { return cuts.empty() && !stray_border; }
};

SelectionSurvey survey(const CoarseMesh& mesh, const Selection& selection);

/// Cuts the mesh until the selection is exact, or else meshes the domain anew along the border of
/// an area. If neither succeeds, the mesh stays as it is. Returns the survey of the mesh that is
/// left.
SelectionSurvey follow_border(CoarseMesh& mesh, const Selection& selection);

}  // namespace pudwr::detail
