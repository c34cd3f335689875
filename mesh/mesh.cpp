#include "pudwr/mesh.hpp"

#include <algorithm>

#include "mesh/coarse_mesh.hpp"
#include "mesh/encoding.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "mesh/limits.hpp"
#include "mesh/text.hpp"
#include "pudwr/error.hpp"

namespace pudwr {

using detail::CoarseMesh;
using detail::Index;
using detail::Tag;

namespace {

Mesh with_tag(CoarseMesh mesh, const Tag& tag) {
  for (const Tag& other : mesh.tags) {
    if (other.name == tag.name || other.number == tag.name) {
      throw InputError("the mesh already has a tag " + detail::quote(tag.name));
    }
  }
  if (tag.members.empty()) {
    throw InputError("the condition for " + detail::quote(tag.name) + " holds at no " +
                     (tag.kind == Tag::Kind::region ? "centre of a coarse cell"
                                                    : "midpoint of a coarse boundary edge") +
                     "; check it, or use more cells");
  }
  mesh.tags.push_back(tag);
  return Mesh(std::move(mesh));
}

void move_onto_circle(CoarseMesh& mesh, Index node, Point centre, double radius) {
  const Point ray = mesh.nodes[node] - centre;
  const double distance = detail::length(ray);
  if (node < mesh.first_inserted_node && std::abs(distance - radius) > 1e-3 * radius) {
    throw InputError("the node at " + detail::to_text(mesh.nodes[node]) + " is " +
                     detail::to_text(distance) + " from the centre, so not on a circle of radius " +
                     detail::to_text(radius));
  }
  mesh.nodes[node] = centre + radius / distance * ray;
}

}  // namespace

Mesh::Mesh(CoarseMesh coarse) : coarse_(std::make_shared<CoarseMesh>(std::move(coarse))) {}

Mesh Mesh::rectangle(Point lower_left, Point upper_right, int nx, int ny) {
  const auto [x0, y0] = lower_left;
  const auto [x1, y1] = upper_right;
  if (!(x0 < x1 && y0 < y1)) {
    throw InputError(
        "a rectangle is x0, y0, x1, y1 with x0 < x1 and y0 < y1, but its corners are " +
        detail::to_text(lower_left) + " and " + detail::to_text(upper_right));
  }
  return quadrilateral({{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}}, nx, ny);
}

Mesh Mesh::quadrilateral(const std::array<Point, 4>& corners, int nx, int ny) {
  if (nx < 1 || ny < 1) throw InputError("a mesh needs at least one cell in each direction");
  detail::check_cell_count(1. * nx * ny);
  const auto& [a, b, c, d] = corners;
  const bool clockwise = detail::cross(c - a, d - b) < 0;
  const detail::CellMap outline(clockwise ? std::array{d, c, a, b} : std::array{a, b, d, c});
  CoarseMesh mesh;
  for (int j = 0; j <= ny; ++j) {
    for (int i = 0; i <= nx; ++i) {
      mesh.nodes.push_back(outline({1. * i / nx, 1. * j / ny}).position);
    }
  }
  for (const char* name :
       {"left", "right", clockwise ? "top" : "bottom", clockwise ? "bottom" : "top"}) {
    mesh.tags.push_back({Tag::Kind::lines, name, "", {}});
  }
  for (Index cell = 0; cell < nx * ny; ++cell) {
    const Index i = cell % nx;
    const Index j = cell / nx;
    const std::array<Index, 4> n{cell + j, cell + j + 1, cell + j + nx + 1, cell + j + nx + 2};
    const auto& p = mesh.nodes;
    mesh.cells.push_back({n, detail::CellMap({p[n[0]], p[n[1]], p[n[2]], p[n[3]]}), cell + 1});
    const std::array outermost{i == 0, i == nx - 1, j == 0, j == ny - 1};
    for (int side = 0; side < 4; ++side) {
      if (outermost[side]) mesh.tags[side].members.push_back(detail::side_index(cell, side));
    }
  }
  mesh.connect();
  return Mesh(std::move(mesh));
}

Mesh Mesh::read_gmsh(const std::filesystem::path& file) {
  return Mesh(
      detail::read_gmsh(detail::read_file(file, detail::max_mesh_file_bytes), file.string()));
}

Mesh& Mesh::remove_cells(const Condition& condition) {
  CoarseMesh mesh = *coarse_;
  mesh.cells.clear();
  std::vector<Index> new_number;
  for (const detail::CoarseCell& cell : coarse_->cells) {
    const bool stays = !condition(cell.map.centre());
    new_number.push_back(stays ? static_cast<Index>(mesh.cells.size()) : detail::no_index);
    if (stays) mesh.cells.push_back(cell);
  }
  if (mesh.cells.size() == new_number.size()) {
    mesh.warnings.emplace_back(
        "no cell was removed: the condition holds at no coarse cell's centre");
  }
  for (Tag& tag : mesh.tags) {
    const int per_cell = tag.kind == Tag::Kind::region ? 1 : 4;
    std::erase_if(tag.members,
                  [&](Index m) { return new_number[m / per_cell] == detail::no_index; });
    for (Index& m : tag.members) m = per_cell * new_number[m / per_cell] + m % per_cell;
  }
  mesh.connect();
  return *this = Mesh(std::move(mesh));
}

Mesh& Mesh::name_region(const std::string& tag, const Condition& condition) {
  Tag region{Tag::Kind::region, tag, "", {}};
  for (Index cell = 0; cell < std::ssize(coarse_->cells); ++cell) {
    if (condition(coarse_->cells[cell].map.centre())) region.members.push_back(cell);
  }
  return *this = with_tag(*coarse_, region);
}

Mesh& Mesh::name_boundary(const std::string& tag, const Condition& condition) {
  Tag lines{Tag::Kind::lines, tag, "", {}};
  for (const Index side : coarse_->tag("boundary").members) {
    const Point midpoint =
        coarse_->cells[side / 4].map(detail::point_on_side(side % 4, 0.5)).position;
    if (condition(midpoint)) lines.members.push_back(side);
  }
  return *this = with_tag(*coarse_, lines);
}

Mesh& Mesh::set_circle(const std::string& tag, Point centre, double radius) {
  if (!(radius > 0)) throw InputError("a circle's radius must be positive");
  CoarseMesh mesh = *coarse_;
  for (const Index side : coarse_->tag(tag, Tag::Kind::lines).members) {
    for (const Index node : mesh.nodes_of_side(side)) move_onto_circle(mesh, node, centre, radius);
    mesh.cells[side / 4].map.bend_to_arc(side % 4, centre);
  }
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    for (int corner = 0; corner < 4; ++corner) {
      mesh.cells[cell].map.move_corner(corner, mesh.nodes[mesh.cells[cell].nodes[corner]]);
    }
    mesh.check_shape(cell);
  }
  return *this = Mesh(std::move(mesh));
}

Mesh& Mesh::refine(int times) {
  if (times < 0) throw InputError("the number of refinements cannot be negative");
  CoarseMesh mesh = *coarse_;
  detail::check_cell_count(static_cast<double>(mesh.cells.size()) *
                           std::pow(4., 1. * mesh.initial_refinements + times));
  mesh.initial_refinements += times;
  return *this = Mesh(std::move(mesh));
}

std::vector<std::string> Mesh::warnings() const { return coarse_->warnings; }

}  // namespace pudwr
