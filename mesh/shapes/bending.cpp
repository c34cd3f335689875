#include "mesh/shapes/bending.hpp"

#include "mesh/editing/overlap.hpp"
#include "mesh/editing/periodic.hpp"
#include "mesh/shapes/polygon.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

using Curves = std::vector<Mesh::Curve>;

/// The sides of the reference cell, in the order of a block's outline.
constexpr std::array<int, 4> sides_round_block{2, 1, 3, 0};

void bend_edges(CoarseMesh& mesh, const Curves& curves) {
  for (const Mesh::Curve& curve : curves) {
    for (const Index side : mesh.tag(curve.tag, Tag::Kind::lines).members) {
      for (const Index node : mesh.nodes_of_side(side)) {
        if (node < mesh.first_inserted_node) require_on(curve, mesh.nodes[node]);
        mesh.nodes[node] = project_onto(curve, mesh.nodes[node]);
      }
    }
  }
  for (CoarseCell& cell : mesh.cells) {
    for (int corner = 0; corner < 4; ++corner) {
      cell.map.move_corner(corner, mesh.nodes[cell.nodes[corner]]);
    }
  }
  for (const Mesh::Curve& curve : curves) {
    for (const Index side : mesh.tag(curve.tag, Tag::Kind::lines).members) {
      mesh.cells[side / 4].map.bend_to_arc(side % 4, curve);
    }
  }
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) mesh.check_shape(cell);
}

/// Bends a structured block as a whole: each cell gets the restriction of the block's curved map.
CoarseMesh bent_block(CoarseMesh mesh, Outline outline) {
  const std::vector<OutlineSide>& sides = outline.sides;
  CellMap whole({sides[0].start, sides[1].start, sides[3].start, sides[2].start});
  for (int k = 0; k < 4; ++k) {
    if (const auto& curve = sides[k].curve) whole.bend_to_arc(sides_round_block[k], *curve);
  }
  const auto reference_of = [&](Index node) {
    const auto [row, column] = std::div(node, outline.nx + 1);
    return Point{1. * column / outline.nx, 1. * row / outline.ny};
  };
  for (Index node = 0; node < std::ssize(mesh.nodes); ++node) {
    mesh.nodes[node] = whole(reference_of(node)).position;
  }
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const std::array<Index, 4>& nodes = mesh.cells[cell].nodes;
    mesh.cells[cell].map = whole.part(reference_of(nodes[0]), reference_of(nodes[3]));
    if (mesh.cells[cell].map.is_valid()) continue;
    throw InputError(mesh.describe_cell(cell) +
                     " is turned inside out by the curved sides. Give the corners as a polygon, "
                     "which is meshed after it is bent");
  }
  outline.kind = Outline::Kind::bent_block;
  mesh.outline = std::make_shared<Outline>(std::move(outline));
  return mesh;
}

bool names_whole_sides(const CoarseMesh& mesh, const Mesh::Curve& curve) {
  if (!mesh.outline) return false;
  const std::vector<Index> sides = mesh.outline->sides_called(curve.tag);
  const std::string& name = mesh.tag(curve.tag, Tag::Kind::lines).name;
  // A user's own tag, such as 'Left', does not name the built-in side 'left'.
  if (sides.empty() || name != lower_case(curve.tag)) return false;
  const bool has_holes = std::ssize(mesh.cells) < std::int64_t{mesh.outline->nx} * mesh.outline->ny;
  return sides.size() == 1 || !has_holes;
}

Outline bent_outline(const CoarseMesh& mesh, const Curves& curves) {
  Outline outline = *mesh.outline;
  for (const Mesh::Curve& curve : curves) outline.bend(curve);
  return outline;
}

/// Returns the mesh with its boundary edges bent onto the circles and all nodes left in place, so
/// that regions keep their shape. Returns nothing if a circle misses a node of its side, or a cell
/// would become invalid.
std::optional<CoarseMesh> block_with_bent_edges(CoarseMesh mesh, const Curves& curves) {
  Outline outline = *mesh.outline;
  for (const Mesh::Curve& curve : curves) {
    if (curve.half_axis_x != curve.half_axis_y) return std::nullopt;
    if (!names_whole_sides(mesh, curve)) continue;
    for (const Index side : outline.sides_called(curve.tag)) outline.sides[side].curve = curve;
  }
  try {
    bend_edges(mesh, curves);
  } catch (const InputError&) {
    return std::nullopt;
  }
  const std::array corners{0, outline.nx, (outline.nx + 1) * (outline.ny + 1) - 1,
                           (outline.nx + 1) * outline.ny};
  for (int k = 0; k < 4; ++k) outline.sides[k].start = mesh.nodes[corners[k]];
  mesh.outline = std::make_shared<Outline>(std::move(outline));
  return mesh;
}

CoarseMesh with_bent_sides(const CoarseMesh& mesh, const Curves& curves) {
  if (mesh.outline->kind == Outline::Kind::used_polygon) {
    throw InputError("a curve on " + quote(curves[0].tag) +
                     " has the polygon meshed anew; set it before naming or removing anything");
  }
  if (mesh.outline->kind != Outline::Kind::polygon) {
    return bent_block(mesh, bent_outline(mesh, curves));
  }
  CoarseMesh bent = mesh_polygon(bent_outline(mesh, curves));
  bent.initial_refinements = mesh.initial_refinements;
  for (const PeriodicParts& parts : mesh.periodic_parts) {
    bent = with_periodic_sides(std::move(bent), parts.part, parts.image, parts.sign);
  }
  return bent;
}

}  // namespace

CoarseMesh with_curves(const CoarseMesh& mesh, const Curves& curves) {
  Curves on_sides;
  Curves on_edges;
  for (const Mesh::Curve& curve : curves) {
    check_curve(curve);
    (names_whole_sides(mesh, curve) ? on_sides : on_edges).push_back(curve);
  }
  std::optional<CoarseMesh> bent;
  if (!on_sides.empty() && mesh.outline->kind == Outline::Kind::block) {
    bent = block_with_bent_edges(mesh, curves);
  }
  if (!bent) {
    bent = on_sides.empty() ? mesh : with_bent_sides(mesh, on_sides);
    if (!on_edges.empty()) bend_edges(*bent, on_edges);
  }
  // The outline is dropped, since bending the block as a whole later would undo the curves on
  // single edges.
  if (!on_edges.empty() && bent->outline && bent->outline->nx > 0) bent->outline = nullptr;
  refuse_overlap(*bent);
  check_periodic_sides(*bent);
  return std::move(*bent);
}

}  // namespace pudwr::detail
