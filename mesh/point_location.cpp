#include "mesh/point_location.hpp"

#include <algorithm>

#include "mesh/text.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Puts a coordinate that misses a mesh line by rounding onto it; all later tests are exact.
double snap_to_mesh_line(double coordinate, double tolerance) {
  constexpr double lines = 1 << 16;
  const double nearest = std::round(coordinate * lines) / lines;
  return std::abs(nearest - coordinate) <= tolerance ? nearest : coordinate;
}

void descend(const Forest& forest, const Subtree& tree, Point at, std::vector<Location>& found) {
  if (std::min(at.x, at.y) < 0 || std::max(at.x, at.y) > 1) return;
  if (tree.is_leaf()) {
    found.push_back({tree.first, at});
    return;
  }
  for (int child = 0; child < 4; ++child) {
    descend(forest, child_of(forest, tree, child), 2 * at - corner_point(child), found);
  }
}

}  // namespace

Subtree child_of(const Forest& forest, const Subtree& parent, int child) {
  const auto leaves = forest.leaves();
  const auto start_of = [&](int wanted) {
    const auto found = std::partition_point(
        leaves.begin() + parent.first, leaves.begin() + parent.last,
        [&](const Leaf& leaf) { return leaf.child_below(parent.depth) < wanted; });
    return static_cast<Index>(found - leaves.begin());
  };
  return {start_of(child), start_of(child + 1), parent.depth + 1};
}

std::vector<Location> locate(const CoarseMesh& mesh, Point point) {
  std::vector<Location> found;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const CellMap& map = mesh.cells[cell].map;
    const std::optional<Point> at = map.invert(point);
    if (!at) continue;
    const double tolerance = 1e-10 + 1e-15 * length(point) / map.diameter();
    found.push_back(
        {cell, {snap_to_mesh_line(at->x, tolerance), snap_to_mesh_line(at->y, tolerance)}});
  }
  if (found.empty()) {
    throw InputError("the point " + to_text(point) + " lies outside the domain or in a hole");
  }
  return found;
}

std::vector<Location> locate(const Forest& forest, Point point) {
  std::vector<Location> found;
  for (const auto& [root, at] : locate(forest.coarse(), point)) {
    descend(forest, whole_tree(forest, root), at, found);
  }
  return found;
}

std::vector<Index> cells_along(const Forest& forest, Index coarse_side) {
  std::vector<Index> cells;
  const std::function<void(const Subtree&)> descend = [&](const Subtree& tree) {
    if (tree.is_leaf()) {
      cells.push_back(tree.first);
      return;
    }
    for (const int child : side_corners[coarse_side % 4]) descend(child_of(forest, tree, child));
  };
  descend(whole_tree(forest, coarse_side / 4));
  return cells;
}

}  // namespace pudwr::detail
