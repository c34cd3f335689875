// The operations that modify a Mesh. The built-in meshes are created in mesh/shapes/shapes.cpp.
#include "pudwr/mesh.hpp"

#include <algorithm>

#include "mesh/editing/limits.hpp"
#include "mesh/editing/notes.hpp"
#include "mesh/editing/periodic.hpp"
#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/forest/point_location.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "mesh/hints/circle_hints.hpp"
#include "mesh/shapes/bending.hpp"
#include "mesh/shapes/outline.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr {

using detail::CoarseMesh;
using detail::Index;
using detail::MeshNotes;
using detail::Selection;
using detail::Tag;

namespace {

/// A copy of the mesh that may no longer be remeshed from its polygon, since a tag or a removal is
/// about to refer to its cells.
CoarseMesh with_final_cells(CoarseMesh mesh) {
  if (mesh.outline && mesh.outline->kind == detail::Outline::Kind::polygon) {
    detail::Outline outline = *mesh.outline;
    outline.kind = detail::Outline::Kind::used_polygon;
    mesh.outline = std::make_shared<detail::Outline>(std::move(outline));
  }
  return mesh;
}

CoarseMesh with_tag(const CoarseMesh& old, const Tag& tag) {
  for (const Tag& other : old.tags) {
    const bool gives_way =
        other.kind == Tag::Kind::points && !other.number.empty() && tag.kind != other.kind;
    if (!gives_way && (other.name == tag.name || other.number == tag.name)) {
      throw InputError("the mesh already has a tag " + quote(tag.name));
    }
  }
  CoarseMesh mesh = with_final_cells(old);
  mesh.tags.push_back(tag);
  return mesh;
}

Mesh with_cells(CoarseMesh cells, const MeshNotes& notes) {
  return {std::make_shared<CoarseMesh>(std::move(cells)), notes};
}

Mesh with_selection(const Mesh& old, const Selection& selection) {
  const detail::SelectionSurvey found = survey(*old.coarse(), selection);
  const Tag::Kind kind =
      selection.kind == Selection::Kind::region ? Tag::Kind::region : Tag::Kind::lines;
  CoarseMesh mesh = with_tag(*old.coarse(), {kind, selection.tag, "", found.members});
  MeshNotes notes = old.notes();
  if (!found.is_exact()) notes.provisional.push_back(selection);
  if (found.is_exact() && found.members.empty()) refuse_empty(selection);
  return with_cells(std::move(mesh), notes);
}

Mesh with_periodic(const Mesh& old, const std::string& tag, const std::string& other, double sign) {
  const Mesh exact = old.settled();
  return with_cells(detail::with_periodic_sides(*exact.coarse(), tag, other, sign), exact.notes())
      .confirm(Mesh::Reading::not_periodic)
      .refine(0);
}

/// The sides that become boundary sides when these cells are removed.
std::vector<Index> sides_facing(const CoarseMesh& mesh, const std::vector<Index>& cells) {
  std::vector<Index> sides;
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (!mesh.on_boundary(side) && std::ranges::binary_search(cells, mesh.opposite[side] / 4)) {
      sides.push_back(side);
    }
  }
  return sides;
}

/// Brings tags and periodic sides up to date with the cells that are left.
void renumber_cells(CoarseMesh& mesh, const std::vector<Index>& new_number) {
  const std::vector<bool> used = mesh.used_nodes();
  const auto new_member = [&](Tag::Kind kind, Index old) {
    if (kind == Tag::Kind::points) return used[old] ? old : detail::no_index;
    if (kind == Tag::Kind::region) return new_number[old];
    const Index cell = new_number[old / 4];
    return cell == detail::no_index ? cell : detail::side_index(cell, old % 4);
  };
  for (Tag& tag : mesh.tags) {
    for (Index& member : tag.members) member = new_member(tag.kind, member);
    std::erase(tag.members, detail::no_index);
  }
  for (auto& pair : mesh.periodic_sides) {
    for (Index& side : pair) side = new_member(Tag::Kind::lines, side);
    if (std::ranges::count(pair, detail::no_index) == 1) {
      throw InputError("a periodic edge would lose its partner; remove cells on both sides alike");
    }
  }
  std::erase(mesh.periodic_sides, std::array{detail::no_index, detail::no_index});
}

}  // namespace

Mesh::Mesh(CoarseMesh coarse) : coarse_(std::make_shared<CoarseMesh>(std::move(coarse))) {}

Mesh::Mesh(std::shared_ptr<const CoarseMesh> coarse, MeshNotes notes)
    : coarse_(std::move(coarse)), notes_(std::make_shared<MeshNotes>(std::move(notes))) {}

const MeshNotes& Mesh::notes() const {
  static const MeshNotes none;
  return notes_ ? *notes_ : none;
}

Mesh Mesh::settled() const {
  if (notes().provisional.empty()) return *this;
  CoarseMesh mesh = *coarse_;
  MeshNotes changed = notes();
  // The provisional tags are emptied first, since remeshing would otherwise preserve their outlines
  // as mesh lines.
  for (const Selection& selection : changed.provisional) {
    if (selection.kind == Selection::Kind::removal) continue;
    std::ranges::find(mesh.tags, selection.tag, &Tag::name)->members.clear();
  }
  for (const Selection& selection : std::exchange(changed.provisional, {})) {
    settle(mesh, selection, changed);
  }
  return with_cells(std::move(mesh), changed).refine(0);  // refine(0) checks the cell count
}

Mesh Mesh::read_gmsh(const std::filesystem::path& file) {
  return detail::read_gmsh(read_file(file, detail::max_mesh_file_bytes), file.string());
}

Mesh& Mesh::confirm(Reading reading) {
  MeshNotes changed = notes();
  changed.ambiguities.erase(reading);
  return *this = Mesh(coarse_, changed);
}

Mesh& Mesh::remove_cells(const Condition& condition) {
  const Mesh before = settled();
  // The line break keeps this internal tag from clashing with a user's tag.
  const Selection selection{Selection::Kind::removal, "without\n", condition};
  CoarseMesh mesh = with_final_cells(*before.coarse_);
  const detail::SelectionSurvey removed = follow_border(mesh, selection);
  MeshNotes changed = before.notes();
  if (!removed.is_exact()) {
    changed.provisional.push_back(selection);
    mesh.tags.push_back({Tag::Kind::lines, selection.tag, "", sides_facing(mesh, removed.members)});
  } else if (removed.members.empty()) {
    mesh.warnings.emplace_back("nothing was removed: the condition holds nowhere in the domain");
  }
  const std::vector<detail::CoarseCell> all = std::exchange(mesh.cells, {});
  std::vector<Index> new_number(all.size());
  for (const Index cell : removed.members) new_number[cell] = detail::no_index;
  for (Index cell = 0; cell < std::ssize(all); ++cell) {
    if (new_number[cell] == detail::no_index) continue;
    new_number[cell] = static_cast<Index>(mesh.cells.size());
    mesh.cells.push_back(all[cell]);
  }
  if (mesh.cells.empty() && removed.stray_border) refuse_border(selection, *removed.stray_border);
  renumber_cells(mesh, new_number);
  mesh.connect();
  return *this = with_cells(std::move(mesh), changed);
}

Mesh& Mesh::name_region(const std::string& tag, const Condition& condition) {
  return *this = with_selection(*this, {Selection::Kind::region, tag, condition});
}

Mesh& Mesh::name_boundary(const std::string& tag, const Condition& condition) {
  return *this = with_selection(*this, {Selection::Kind::boundary, tag, condition});
}

Mesh& Mesh::name_interface(const std::string& tag, const Condition& condition) {
  return *this = with_selection(*this, {Selection::Kind::interface, tag, condition});
}

Mesh& Mesh::name_point(const std::string& tag, Point vertex) {
  const Mesh exact = settled();
  const Tag point{Tag::Kind::points, tag, "", detail::nodes_at(*exact.coarse_, vertex)};
  detail::locate(*exact.coarse_, vertex);  // throws if it lies clearly outside
  return *this = with_cells(with_tag(*exact.coarse_, point), exact.notes());
}

Mesh& Mesh::set_circle(const std::string& tag, Point centre, double radius) {
  return set_ellipse(tag, centre, radius, radius);
}

Mesh& Mesh::set_ellipse(const std::string& tag, Point centre, double half_axis_x,
                        double half_axis_y) {
  return set_curves({{tag, centre, half_axis_x, half_axis_y}});
}

Mesh& Mesh::set_curves(const std::vector<Curve>& curves) {
  if (curves.empty()) return *this;
  return *this = with_cells(detail::with_curves(*coarse_, curves), notes()).refine(0);
}

Mesh& Mesh::set_periodic(const std::string& tag, const std::string& other) {
  return *this = with_periodic(*this, tag, other, 1);
}

Mesh& Mesh::set_antiperiodic(const std::string& tag, const std::string& other) {
  return *this = with_periodic(*this, tag, other, -1);
}

Mesh& Mesh::refine(int times) {
  if (times < 0) throw InputError("the number of refinements cannot be negative");
  detail::check_cell_count(static_cast<double>(coarse_->cells.size()) *
                           std::pow(4., 1. * coarse_->initial_refinements + times));
  if (times == 0) return *this;
  CoarseMesh mesh = *coarse_;
  mesh.initial_refinements += times;
  return *this = with_cells(std::move(mesh), notes());
}

std::vector<std::string> Mesh::warnings() const {
  std::vector<std::string> all = coarse_->warnings;
  for (std::string& hint : detail::circle_hints(*coarse_)) all.push_back(std::move(hint));
  return all;
}

}  // namespace pudwr
