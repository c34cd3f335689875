// Finds a point in the coarse mesh, allowing for the digits that it was typed with.
#include <algorithm>
#include <cmath>

#include "mesh/forest/point_location.hpp"
#include "mesh/hints/typed_digits.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The tolerance for matching a vertex, relative to a cell's diameter. Mesh generators miss round
/// coordinates by a little less.
constexpr double vertex_noise = 1e-8;
/// The search for the nearest point of a side starts from the best of this many intervals.
constexpr int side_intervals = 8;
constexpr int projection_steps = 30;

/// Puts a coordinate that misses a mesh line by round-off onto it; all later tests are exact.
double snap_to_mesh_line(double coordinate, double tolerance) {
  constexpr double lines = 1 << 16;
  const double nearest = std::round(coordinate * lines) / lines;
  return std::abs(nearest - coordinate) <= tolerance ? nearest : coordinate;
}

std::vector<Location> cells_holding(const CoarseMesh& mesh, Point point) {
  std::vector<Location> found;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const CellMap& map = mesh.cells[cell].map;
    const std::optional<Point> at = map.invert(point);
    if (!at) continue;
    const double tolerance = 1e-10 + 1e-15 * length(point) / map.diameter();
    found.push_back(
        {cell, {snap_to_mesh_line(at->x, tolerance), snap_to_mesh_line(at->y, tolerance)}});
  }
  return found;
}

Point nearest_on_side(const CellMap& map, int side, Point point) {
  const auto miss = [&](double t) { return point - map.on_side(side, t); };
  double t = 0;
  for (int i = 1; i <= side_intervals; ++i) {
    const double other = 1. * i / side_intervals;
    if (length(miss(other)) < length(miss(t))) t = other;
  }
  for (int step = 0; step < projection_steps; ++step) {
    const Point tangent = map.along_side(side, t);
    t = std::clamp(t + scalar_product(miss(t), tangent) / scalar_product(tangent, tangent), 0., 1.);
  }
  return map.on_side(side, t);
}

/// A point outside the domain is moved onto the boundary only if its distance is at most this
/// fraction of the nearest edge's length, or of a tenth of the domain's size if that is larger.
constexpr double largest_miss = 2e-3;

/// The nearest boundary point, if `point` misses it only because it was typed with few digits.
std::optional<Point> meant_boundary_point(const CoarseMesh& mesh, Point point) {
  const double noise = vertex_noise * length(mesh.bounds().size());
  const Point tolerance =
      looks_rounded(point) ? typing_tolerance(point, mesh.bounds()) : Point{noise, noise};
  const BoundingBox near = BoundingBox{point, point}.widened(length(tolerance));
  std::optional<Point> nearest;
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    const CellMap& map = mesh.cells[side / 4].map;
    if (!mesh.on_boundary(side) || !map.bounds().meets(near)) continue;
    const Point candidate = nearest_on_side(map, side % 4, point);
    if (length(candidate - point) > largest_miss * std::max(length(map.along_side(side % 4, 0.5)),
                                                            0.1 * length(mesh.bounds().size()))) {
      continue;
    }
    if (!nearest || length(candidate - point) < length(*nearest - point)) nearest = candidate;
  }
  if (!nearest) return std::nullopt;
  const Point miss = point - *nearest;
  const double explained = std::abs(miss.x) * tolerance.x + std::abs(miss.y) * tolerance.y;
  return scalar_product(miss, miss) <= explained ? nearest : std::nullopt;
}

}  // namespace

std::vector<Location> locate(const CoarseMesh& mesh, Point point) {
  std::vector<Location> found = cells_holding(mesh, point);
  if (found.empty()) {
    if (const auto meant = meant_boundary_point(mesh, point)) found = cells_holding(mesh, *meant);
  }
  if (found.empty()) {
    throw InputError("the point " + to_text(point) + " lies outside the domain or in a hole");
  }
  return found;
}

std::vector<Index> nodes_at(const CoarseMesh& mesh, Point point) {
  Point nearest = mesh.nodes[mesh.cells[0].nodes[0]];
  double noise = vertex_noise * mesh.cells[0].map.diameter();
  for (const CoarseCell& cell : mesh.cells) {
    for (const Index node : cell.nodes) {
      if (!(length(mesh.nodes[node] - point) < length(nearest - point))) continue;
      nearest = mesh.nodes[node];
      noise = vertex_noise * cell.map.diameter();
    }
  }
  const Point tolerance = typing_tolerance(point, mesh.bounds());
  if (!(std::abs(nearest.x - point.x) <= tolerance.x + noise &&
        std::abs(nearest.y - point.y) <= tolerance.y + noise)) {
    throw InputError(to_text(point) + " is not a vertex of the coarse mesh; the nearest is " +
                     to_text(nearest) + ". Put grid lines, a corner or a Gmsh point there");
  }
  std::vector<Index> nodes;
  const std::vector<bool> used = mesh.used_nodes();
  for (Index node = 0; node < std::ssize(used); ++node) {
    if (used[node] && length(mesh.nodes[node] - nearest) <= noise) nodes.push_back(node);
  }
  return nodes;
}

}  // namespace pudwr::detail
