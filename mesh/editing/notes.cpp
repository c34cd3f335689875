#include "mesh/editing/notes.hpp"

#include "mesh/editing/condition_sampler.hpp"
#include "pudwr/mesh_inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Throws ConditionError unless the boundary that a removal exposed lies exactly where the
/// removal's condition changes. That is so only if curves have since bent the boundary there.
void require_exact_removal(const CoarseMesh& mesh, const Selection& selection, const Tag& exposed) {
  const SelectionSurvey left = survey(mesh, selection);
  if (!left.crossed_cells.empty()) {
    refuse_border(selection, mesh.cells[left.crossed_cells[0]].map.centre());
  }
  const double reach = 1e-7 * length(mesh.bounds().size());
  for (const Index side : exposed.members) {
    const CellMap& map = mesh.cells[side / 4].map;
    for (const double t : {0.1, 0.5, 0.9}) {
      const Point tangent = map.along_side(side % 4, t);
      const double outwards = (is_walked_forwards(side) ? reach : -reach) / length(tangent);
      const Point outside = map.on_side(side % 4, t) + outwards * Point{tangent.y, -tangent.x};
      if (!selection.condition(outside)) refuse_border(selection, outside);
    }
  }
}

}  // namespace

void refuse_border(const Selection& selection, Point place) {
  const bool removes = selection.kind == Selection::Kind::removal;
  const char* const remedy =
      removes ? "Draw the part under [shapes] and subtract it, as in 'domain = plate - hole'"
      : selection.kind == Selection::Kind::region
          ? "Draw the region as a shape, or state the condition as an expression, by condition_of"
          : "Draw it as a line or a shape under [shapes], or in Gmsh";
  throw ConditionError(selection.tag, "the mesh cannot follow the condition for " +
                                          (removes ? "'without'" : quote(selection.tag)) +
                                          ", which changes inside a cell near " + to_text(place) +
                                          ". " + remedy);
}

void refuse_empty(const Selection& selection) {
  const char* const place = selection.kind == Selection::Kind::region     ? "in no cell"
                            : selection.kind == Selection::Kind::boundary ? "on no boundary edge"
                                                                          : "on no interior edge";
  throw ConditionError(selection.tag,
                       "the condition for " + quote(selection.tag) + " holds " + place);
}

void settle(CoarseMesh& mesh, const Selection& selection, MeshNotes& notes) {
  const auto own_tag = [&] { return std::ranges::find(mesh.tags, selection.tag, &Tag::name); };
  if (selection.kind == Selection::Kind::removal) {
    require_exact_removal(mesh, selection, *own_tag());
    mesh.tags.erase(own_tag());
    return;
  }
  const SelectionSurvey found = follow_border(mesh, selection);
  std::vector<Index>& members = own_tag()->members = found.members;
  if (!found.stray_border) {
    if (members.empty()) refuse_empty(selection);
    return;
  }
  if (selection.kind != Selection::Kind::region ||
      selection.condition.target<FormulaCondition>() == nullptr) {
    refuse_border(selection, *found.stray_border);
  }
  members.clear();
  std::ranges::set_union(found.members, found.crossed_cells, std::back_inserter(members));
  mesh.tags.push_back({Tag::Kind::region, border_tag_of(selection.tag), "", found.crossed_cells});
  notes.pointwise[selection.tag] = selection.condition;
}

}  // namespace pudwr::detail
