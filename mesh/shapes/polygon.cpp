// No one set of parameters suits every polygon, so several are tried and the cheapest mesh is kept.
#include "mesh/shapes/polygon.hpp"

#include "mesh/editing/limits.hpp"
#include "mesh/editing/periodic.hpp"
#include "mesh/shapes/quad_layout.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The angles to try for Triangulation::refine, in degrees. Refinement continues from one smallest
/// angle to the next.
constexpr std::array<double, 6> smallest_angles{0, 7, 12, 17, 22, 27};
constexpr std::array<double, 3> widest_views{89, 112, 180};
/// The limit on new nodes in one refinement, besides a few per corner. It bounds the cell count of
/// a very thin polygon.
constexpr Index node_budget = 600;
constexpr Index node_budget_per_corner = 6;
/// Arcs start as chords that turn by a right angle, and are halved while that gives better meshes.
constexpr int most_chord_halvings = 8;
/// Chords this fine stand for the arcs when crossings are looked for.
constexpr double crossing_check_turn = 0.5 * one_degree;
/// A later mesh must cost less than this fraction of the best, so that round-off does not break
/// ties.
constexpr double clearly_cheaper = 0.999;

/// The same sides, each with the start that it has when they are taken the other way round.
Outline reversed(const Outline& outline) {
  Outline result = outline;
  const Index last = outline.side_count() - 1;
  for (Index side = 0; side <= last; ++side) {
    OutlineSide& image = result.sides[last - side];
    image = outline.sides[side];
    image.start = outline.end_of(side);
    if (image.twin != no_index) image.twin = last - image.twin;
  }
  return result;
}

/// The cells with the sides' tags, in the outline's order. Nothing if a cell is invalid.
std::optional<CoarseMesh> cells_of(const QuadLayout& layout) {
  const PolygonNodes& nodes = layout.nodes;
  CoarseMesh mesh;
  for (Index node = 0; node < nodes.count(); ++node) mesh.nodes.push_back(nodes[node]);
  for (const OutlineSide& side : nodes.outline().sides) {
    mesh.tags.push_back({Tag::Kind::lines, side.name, "", {}});
  }
  for (std::array<Index, 4> quad : layout.quads) {
    // Start from the lower left, so that a rectangle has xi along x.
    const auto lowest = std::ranges::min_element(quad, [&](Index a, Index b) {
      return scalar_product(nodes[a] - nodes[b], {1, std::numbers::sqrt2}) < 0;
    });
    std::rotate(quad.begin(), lowest, quad.end());
    mesh.add_cell({quad[0], quad[1], quad[3], quad[2]});
    const auto cell = static_cast<Index>(mesh.cells.size() - 1);
    for (Index side = 4 * cell; side < 4 * cell + 4; ++side) {
      auto [from, to] = mesh.nodes_of_side(side);
      if (!is_walked_forwards(side)) std::swap(from, to);
      if (nodes.next(from) != to) continue;
      mesh.tags[nodes.side(from)].members.push_back(side);
      if (const auto& curve = nodes.outline().sides[nodes.side(from)].curve) {
        mesh.cells[cell].map.bend_to_arc(side % 4, *curve);
      }
    }
    if (!mesh.cells[cell].map.is_valid()) return std::nullopt;
  }
  return mesh;
}

struct BestMesh {
  std::optional<CoarseMesh> mesh;
  double cost = BoundingBox::far;

  void consider(const Triangulation& triangulation) {
    for (const bool most_pairs : {false, true}) {
      QuadLayout layout = quadrilaterals_from(triangulation, most_pairs);
      if (static_cast<double>(layout.quads.size()) > 2 * cost) continue;  // it cannot win
      layout.smooth();
      const double own_cost = layout.cost();
      if (!(own_cost < clearly_cheaper * cost)) continue;
      if (std::optional<CoarseMesh> valid = cells_of(layout)) {
        mesh = std::move(valid);
        cost = own_cost;
      }
    }
  }

  void try_recipes(const Outline& outline, const Chain& chain) {
    if (chain.area() <= 0 || chain.crossing()) return;
    const Triangulation plain{PolygonNodes(outline, chain)};
    if (plain.triangles().empty()) return;
    consider(plain);
    const Index budget = node_budget + node_budget_per_corner * plain.nodes().count();
    for (const double view : widest_views) {
      Triangulation refined = plain;
      for (const double angle : smallest_angles) {
        const Index before = refined.nodes().count();
        refined.refine(angle * one_degree, view * one_degree,
                       budget - (before - plain.nodes().count()));
        if (refined.nodes().count() > before) consider(refined);
      }
    }
  }
};

CoarseMesh cheapest_mesh(const Outline& counterclockwise) {
  BestMesh best;
  std::size_t points_before = 0;
  for (int halvings = 0; halvings <= most_chord_halvings; ++halvings) {
    const Chain chain = chain_along(counterclockwise, std::ldexp(90 * one_degree, -halvings));
    if (chain.points.size() == points_before) continue;
    if (chain.points.size() > std::size_t{4} * max_polygon_corners) break;
    points_before = chain.points.size();
    const double cost_before = best.cost;
    best.try_recipes(counterclockwise, chain);
    if (best.mesh && best.cost == cost_before) break;
  }
  if (!best.mesh) {
    throw InputError(
        "no valid mesh was found for the polygon: it has a cusp, or a part too thin for the digits "
        "of its corners. Blunt or widen that, or mesh it with Gmsh");
  }
  return std::move(*best.mesh);
}

}  // namespace

void check_rectangle(Point lower_left, Point upper_right) {
  if (!(lower_left.x < upper_right.x && lower_left.y < upper_right.y)) {
    throw InputError(
        "a rectangle is x0, y0, x1, y1 with x0 < x1 and y0 < y1, but its corners are " +
        to_text(lower_left) + " and " + to_text(upper_right));
  }
}

Outline polygon_outline(std::vector<Point> corners) {
  if (corners.size() > 3 && length(corners.back() - corners.front()) == 0) corners.pop_back();
  if (corners.size() < 3 || corners.size() > max_polygon_corners) {
    throw InputError("a polygon needs from 3 to " + std::to_string(max_polygon_corners) +
                     " corners, but has " + std::to_string(corners.size()));
  }
  Outline outline;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const std::string name = "side" + std::to_string(i + 1);
    if (!(length(corners[i]) < max_coordinate)) {
      throw InputError("a corner at " + to_text(corners[i]) + " is beyond the limit of 1e50");
    }
    if (length(corners[(i + 1) % corners.size()] - corners[i]) == 0) {
      throw InputError("the polygon's " + name + " has no length: the corner " +
                       to_text(corners[i]) + " comes twice in a row");
    }
    outline.sides.push_back({name, corners[i]});
  }
  return outline;
}

void refuse_crossing(const Outline& outline, const Chain& chain) {
  const std::optional<Chain::Crossing> crossing = chain.crossing();
  if (!crossing) return;
  const OutlineSide& first = outline.sides[chain.sides[crossing->links[0]]];
  const OutlineSide& second = outline.sides[chain.sides[crossing->links[1]]];
  throw InputError("the polygon crosses or touches itself: " + first.name + " meets " +
                   second.name + " at " + to_text(crossing->position) +
                   (first.curve || second.curve
                        ? ", once bent. A curve takes the shorter arc between two corners"
                        : ". List the corners in order around the boundary; for a hole or a slit, "
                          "subtract a shape"));
}

CoarseMesh mesh_polygon(const Outline& outline) {
  const Chain fine = chain_along(outline, crossing_check_turn);
  refuse_crossing(outline, fine);
  const bool clockwise = fine.area() < 0;
  CoarseMesh mesh = cheapest_mesh(clockwise ? reversed(outline) : outline);
  if (clockwise) std::ranges::reverse(mesh.tags);
  mesh.outline = std::make_shared<Outline>(outline);
  mesh.connect();
  for (Index side = 0; side < outline.side_count(); ++side) {
    const Index twin = outline.sides[side].twin;
    if (twin <= side) continue;
    pair_sides(mesh, outline.sides[side].name, outline.sides[twin].name,
               outline.sides[side].sign_of_twin);
  }
  return mesh;
}

}  // namespace pudwr::detail
