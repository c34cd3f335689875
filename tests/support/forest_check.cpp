#include "tests/support/forest_check.hpp"

#include <algorithm>

#include "mesh/forest/point_location.hpp"

namespace pudwr::detail {
namespace {

bool tiles(const Forest& forest, const Subtree& tree) {
  if (tree.last <= tree.first) return false;
  if (forest.leaf(tree.first).depth <= tree.depth) {
    return tree.is_leaf() && forest.leaf(tree.first).depth == tree.depth;
  }
  for (int child = 0; child < 4; ++child) {
    if (!tiles(forest, child_of(forest, tree, child))) return false;
  }
  return true;
}

bool sees(const Forest& forest, Index cell, Index other) {
  for (int side = 0; side < 4; ++side) {
    const std::vector<Index> neighbours = forest.neighbours(cell, side);
    if (std::find(neighbours.begin(), neighbours.end(), other) != neighbours.end()) return true;
  }
  return false;
}

std::string side_defect(const Forest& forest, Index cell, int side) {
  const Leaf& leaf = forest.leaf(cell);
  const std::vector<Index> neighbours = forest.neighbours(cell, side);
  const bool on_boundary =
      (side < 2 ? leaf.x : leaf.y) == (side % 2 == 0 ? 0 : (std::uint64_t{1} << leaf.depth) - 1) &&
      forest.coarse().on_boundary(side_index(leaf.root, side));
  if (neighbours.empty() != on_boundary) return "has a side that is neither shared nor boundary";
  const int expected_depth = leaf.depth + (leaf.hangs(side) ? -1 : neighbours.size() == 2 ? 1 : 0);
  for (const Index other : neighbours) {
    if (other == no_index || forest.leaf(other).depth != expected_depth) {
      return "breaks the 2:1 rule";
    }
    if (!sees(forest, other, cell)) return "is not its neighbour's neighbour";
  }
  return "";
}

}  // namespace

std::string find_defect(const Forest& forest) {
  for (Index root = 0; root < std::ssize(forest.coarse().cells); ++root) {
    if (!tiles(forest, whole_tree(forest, root))) {
      return "root " + std::to_string(root) + " is not tiled";
    }
  }
  std::vector<std::optional<Point>> positions(forest.vertex_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Leaf& leaf = forest.leaf(cell);
    const std::string name = "leaf " + std::to_string(cell) + " ";
    const double tolerance = 1e-9 * forest.coarse().cells[leaf.root].map.diameter();
    for (int i = 0; i < 4; ++i) {
      const Point corner = forest.map(leaf, corner_point(i)).position;
      std::optional<Point>& known = positions[leaf.vertices[i]];
      if (known && length(*known - corner) > tolerance) return name + "misplaces a shared vertex";
      known = corner;
      if (const std::string defect = side_defect(forest, cell, i); !defect.empty()) {
        return name + defect;
      }
    }
  }
  return "";
}

}  // namespace pudwr::detail
