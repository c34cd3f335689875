#include "pudwr/mesh_inspection.hpp"

#include <algorithm>

#include "mesh/editing/notes.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "mesh/shapes/polygon.hpp"

namespace pudwr {

Mesh parse_gmsh(std::string_view bytes, const std::string& name) {
  return detail::read_gmsh(bytes, name);
}

std::vector<std::string> region_names(const Mesh& mesh) {
  std::vector<std::string> names;
  for (const detail::Tag& tag : mesh.coarse()->tags) {
    if (tag.kind == detail::Tag::Kind::region) names.push_back(tag.name);
  }
  return names;
}

void require_tag(const Mesh& mesh, const std::string& tag) {
  // If a Gmsh curve and surface have the same number, the tag is resolved later, where it is used.
  if (std::ranges::count(mesh.coarse()->tags, tag, &detail::Tag::number) < 2) {
    mesh.coarse()->tag(tag);
  }
}

void require_boundary_tag(const Mesh& mesh, const std::string& tag) {
  mesh.coarse()->boundary_tag(tag);
}

std::size_t count_sides(const Mesh& mesh, const std::string& tag) {
  return mesh.coarse()->outline ? mesh.coarse()->outline->sides_called(tag).size() : 0;
}

std::size_t count_sides(const std::vector<Point>& corners, const std::string& tag) {
  return detail::polygon_outline(corners).sides_called(tag).size();
}

void require_fitting_curves(const std::vector<Point>& corners,
                            const std::vector<Mesh::Curve>& curves) {
  detail::Outline outline = detail::polygon_outline(corners);
  for (const Mesh::Curve& curve : curves) outline.bend(curve);
}

bool is_bent_as_a_whole(const Mesh& mesh) {
  return mesh.coarse()->outline &&
         mesh.coarse()->outline->kind == detail::Outline::Kind::bent_block;
}

void require_one_reading(const Mesh& mesh) {
  const auto& open = mesh.notes().ambiguities;
  if (!open.empty()) throw InputError(open.begin()->second);
}

}  // namespace pudwr
