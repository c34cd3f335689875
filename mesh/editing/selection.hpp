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
  /// The selected cells or sides, sorted. One in which the condition changes is judged at its
  /// midpoint.
  std::vector<Index> members;
  /// The cuts along reference coordinate lines that would make the mesh follow the condition's
  /// border.
  std::set<CellCut> cuts;
  /// The cells inside which the condition changes, and a point near which no cut can follow that
  /// change.
  std::vector<Index> crossed_cells;
  std::optional<Point> stray_border;

  bool is_exact() const { return cuts.empty() && !stray_border; }
};

SelectionSurvey survey(const CoarseMesh& mesh, const Selection& selection);

/// Cuts the mesh until mesh lines run where the condition changes, or else remeshes the domain
/// along the selected area's border. If neither succeeds, the mesh is unchanged. Returns the
/// selection on the resulting mesh.
SelectionSurvey follow_border(CoarseMesh& mesh, const Selection& selection);

}  // namespace pudwr::detail
