#include "mesh/forest/point_location.hpp"

#include <algorithm>

namespace pudwr::detail {
namespace {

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
