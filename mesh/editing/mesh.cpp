// What can be done to a mesh once it exists. The shapes are in shapes.cpp.
#include "pudwr/mesh.hpp"

#include <algorithm>

#include "mesh/editing/limits.hpp"
#include "mesh/editing/periodic.hpp"
#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/forest/point_location.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "mesh/hints/circle_hints.hpp"
#include "mesh/hints/cut_warning.hpp"
#include "mesh/shapes/bending.hpp"
#include "mesh/shapes/outline.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr {

using detail::CoarseMesh;
using detail::Index;
using detail::Tag;

namespace {

/// A copy whose cells are about to be referred to, so that a polygon can no longer be meshed anew.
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

Mesh with_chosen_tag(const CoarseMesh& old, const Tag& tag, const Mesh::Condition& condition,
                     const std::string& places) {
  CoarseMesh mesh = with_tag(old, tag);
  if (tag.members.empty()) {
    throw InputError("the condition for " + quote(tag.name) + " holds at no " + places +
                     "; check it, or use more cells");
  }
  if (auto warning = detail::cut_warning(mesh, tag, condition)) mesh.warnings.push_back(*warning);
  return Mesh(std::move(mesh));
}

Point midpoint_of(const CoarseMesh& mesh, Index side) {
  return mesh.cells[side / 4].map.on_side(side % 4, 0.5);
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

Mesh Mesh::read_gmsh(const std::filesystem::path& file) {
  return Mesh(detail::read_gmsh(read_file(file, detail::max_mesh_file_bytes), file.string()));
}

Mesh& Mesh::remove_cells(const Condition& condition) {
  const Tag removed = detail::cells_where(*coarse_, "", condition);
  CoarseMesh mesh = with_final_cells(*coarse_);
  mesh.cells.clear();
  std::vector<Index> new_number(coarse_->cells.size());
  for (const Index cell : removed.members) new_number[cell] = detail::no_index;
  for (Index cell = 0; cell < std::ssize(new_number); ++cell) {
    if (new_number[cell] == detail::no_index) continue;
    new_number[cell] = static_cast<Index>(mesh.cells.size());
    mesh.cells.push_back(coarse_->cells[cell]);
  }
  if (removed.members.empty()) {
    mesh.warnings.emplace_back(
        "no cell was removed: the condition holds at no coarse cell's centre");
  }
  if (auto warning = detail::cut_warning(*coarse_, removed, condition)) {
    mesh.warnings.push_back(*warning);
  }
  renumber_cells(mesh, new_number);
  mesh.connect();
  return *this = Mesh(std::move(mesh));
}

Mesh& Mesh::name_region(const std::string& tag, const Condition& condition) {
  return *this = with_chosen_tag(*coarse_, detail::cells_where(*coarse_, tag, condition), condition,
                                 "centre of a coarse cell");
}

Mesh& Mesh::name_boundary(const std::string& tag, const Condition& condition) {
  Tag lines{Tag::Kind::lines, tag, "", {}};
  for (const Index side : coarse_->tag("boundary").members) {
    if (condition(midpoint_of(*coarse_, side))) lines.members.push_back(side);
  }
  return *this = with_chosen_tag(*coarse_, lines, condition, "midpoint of a coarse boundary edge");
}

Mesh& Mesh::name_interface(const std::string& tag, const Condition& condition) {
  Tag lines{Tag::Kind::lines, tag, "", {}};
  for (Index side = 0; side < std::ssize(coarse_->opposite); ++side) {
    const Index other = coarse_->opposite[side];
    if (other > side && condition(midpoint_of(*coarse_, side))) {
      lines.members.insert(lines.members.end(), {side, other});
    }
  }
  std::ranges::sort(lines.members);
  return *this = with_chosen_tag(*coarse_, lines, condition, "midpoint of a coarse interior edge");
}

Mesh& Mesh::name_point(const std::string& tag, Point vertex) {
  return *this = Mesh(
             with_tag(*coarse_, {Tag::Kind::points, tag, "", detail::nodes_at(*coarse_, vertex)}));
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
  return *this = Mesh(detail::with_curves(*coarse_, curves)).refine(0);  // it checks the count
}

Mesh& Mesh::set_periodic(const std::string& tag, const std::string& other) {
  return *this = Mesh(detail::with_periodic_sides(*coarse_, tag, other)).refine(0);
}

Mesh& Mesh::refine(int times) {
  if (times < 0) throw InputError("the number of refinements cannot be negative");
  detail::check_cell_count(static_cast<double>(coarse_->cells.size()) *
                           std::pow(4., 1. * coarse_->initial_refinements + times));
  if (times == 0) return *this;
  CoarseMesh mesh = *coarse_;
  mesh.initial_refinements += times;
  return *this = Mesh(std::move(mesh));
}

std::vector<std::string> Mesh::warnings() const {
  std::vector<std::string> all = coarse_->warnings;
  for (std::string& hint : detail::circle_hints(*coarse_)) all.push_back(std::move(hint));
  return all;
}

}  // namespace pudwr
