#include "mesh/geometry/shared_sides.hpp"

#include <algorithm>

namespace pudwr::detail {

std::vector<SharedSide> shared_sides(const Forest& forest) {
  std::vector<SharedSide> sides;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Leaf& leaf = forest.leaf(cell);
    for (int side = 0; side < 4; ++side) {
      const std::vector<Index> across = forest.neighbours(cell, side);
      if (across.size() != 1 || (!leaf.hangs(side) && across[0] < cell)) continue;
      const DirectedEdge edge = forest.governing_edge(leaf, side);
      const Leaf& other = forest.leaf(across[0]);
      const auto other_side =
          static_cast<int>(std::ranges::find(other.edges, edge.edge) - other.edges.begin());
      const bool is_opposed = edge.reversed != forest.governing_edge(other, other_side).reversed;
      const auto place = [&](double t) {
        if (leaf.hangs(side)) t = (leaf.half(side) + t) / 2;
        return is_opposed ? 1 - t : t;
      };
      sides.push_back({cell, side, across[0], other_side, place(0), place(1)});
    }
  }
  return sides;
}

}  // namespace pudwr::detail
