#include "mesh/domain/grid.hpp"

#include <algorithm>

namespace pudwr::detail {
namespace {

/// The tensor grid is rejected if it has more than this many cells per vertex of the shapes, which
/// is about what a triangulation would need. That happens if the shapes are not aligned with each
/// other.
constexpr std::size_t most_grid_cells_per_vertex = 16;

/// A shape's vertex inside the grid is a corner of the domain or of a tag, where the solution is
/// singular. If the grid intervals beside it differ by more than this factor in both directions,
/// the domain is triangulated instead, which grades the mesh towards the vertex.
constexpr double most_uneven_at_corner = 64;

struct GridLines {
  std::vector<double> places;
  std::vector<Index> of_vertex;

  GridLines(const DomainPlan& plan, double Point::*axis) {
    for (const Point vertex : plan.vertices) places.push_back(vertex.*axis);
    std::sort(places.begin(), places.end());
    places.erase(std::unique(places.begin(), places.end(),
                             [&](double a, double b) { return b - a <= 2 * plan.tolerance; }),
                 places.end());
    for (const Point vertex : plan.vertices) {
      of_vertex.push_back(
          static_cast<Index>(std::ranges::upper_bound(places, vertex.*axis) - places.begin()) - 1);
    }
  }

  bool is_inside(Index vertex) const {
    return of_vertex[vertex] > 0 && of_vertex[vertex] + 1 < std::ssize(places);
  }
  /// The widths of the grid intervals before and after an interior vertex.
  std::array<double, 2> beside(Index vertex) const {
    const Index line = of_vertex[vertex];
    return {places[line] - places[line - 1], places[line + 1] - places[line]};
  }
};

/// Whether the grid intervals beside some interior vertex are very unequal in both directions. Flat
/// cells of both orientations meet there, so no cut can make them square.
bool has_uneven_corner(const GridLines& x, const GridLines& y) {
  const auto is_uneven = [](std::array<double, 2> intervals) {
    return std::ranges::max(intervals) > most_uneven_at_corner * std::ranges::min(intervals);
  };
  for (Index vertex = 0; vertex < std::ssize(x.of_vertex); ++vertex) {
    if (x.is_inside(vertex) && y.is_inside(vertex) && is_uneven(x.beside(vertex)) &&
        is_uneven(y.beside(vertex))) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::optional<CoarseMesh> mesh_as_grid(const DomainPlan& plan, const shapes::Domain& domain) {
  const GridLines x(plan, &Point::x);
  const GridLines y(plan, &Point::y);
  if (x.places.size() * y.places.size() > most_grid_cells_per_vertex * plan.vertices.size() ||
      has_uneven_corner(x, y)) {
    return std::nullopt;
  }
  const auto width = static_cast<Index>(x.places.size());
  const auto node_of = [&](Index vertex) {
    return width * y.of_vertex[vertex] + x.of_vertex[vertex];
  };
  DomainLayout layout(plan);
  layout.nodes.clear();
  for (const double row : y.places) {
    for (const double column : x.places) layout.nodes.push_back({column, row});
  }
  for (Index number = 0; number < std::ssize(plan.edges); ++number) {
    const OverlayEdge& edge = plan.edges[number];
    const bool is_level = y.of_vertex[edge.from] == y.of_vertex[edge.to];
    if (edge.segment.is_curved() || is_level == (x.of_vertex[edge.from] == x.of_vertex[edge.to])) {
      return std::nullopt;
    }
    if (const Index twin = plan.twins[number].edge;
        twin != no_index) {  // the periodic image must lie directly opposite
      const Point shift = plan.edges[twin].segment.at(0.5) - edge.segment.at(0.5);
      if (std::abs(is_level ? shift.x : shift.y) > 4 * plan.tolerance) return std::nullopt;
    }
    const Index step = (is_level ? 1 : width) * (node_of(edge.to) > node_of(edge.from) ? 1 : -1);
    std::vector<Index> chain{node_of(edge.from)};
    std::vector<double> places{0};
    while (chain.back() != node_of(edge.to)) {
      chain.push_back(chain.back() + step);
      places.push_back(edge.segment.foot(layout.nodes[chain.back()]));
    }
    places.back() = 1;
    layout.add_chain(number, chain, places);
  }
  std::vector<Face> faces;
  for (Index node = 0; node + width < std::ssize(layout.nodes); ++node) {
    if ((node + 1) % width != 0) faces.push_back({node, node + 1, node + width + 1, node + width});
  }
  return cells_of(layout, faces, domain).mesh;
}

}  // namespace pudwr::detail
