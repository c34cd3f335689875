// Searches in the trees: which cells touch a point, or a side of the coarse mesh.
#pragma once

#include <vector>

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

struct Location {
  Index cell;
  Point reference;
};

/// Every coarse cell whose closure contains the point. A point that is outside only because it was
/// typed with few digits is moved to the nearest boundary point. Throws InputError for any other
/// point outside.
std::vector<Location> locate(const CoarseMesh& mesh, Point point);
/// Every leaf whose closure contains the point, with the same tolerance as for coarse cells.
std::vector<Location> locate(const Forest& forest, Point point);

/// The coarse vertex at a point, allowing for coordinates typed with few digits; on a slit, one
/// vertex for each side. Throws InputError, naming the nearest vertex, if there is none.
std::vector<Index> nodes_at(const CoarseMesh& mesh, Point point);

/// The leaves along a side of the coarse mesh.
std::vector<Index> cells_along(const Forest& forest, Index coarse_side);

/// The leaves `first` up to `last`, which tile one square of a quadtree.
struct Subtree {
  Index first;
  Index last;
  int depth = 0;

  bool is_leaf() const { return last - first == 1; }
};

inline Subtree whole_tree(const Forest& forest, Index root) {
  return {forest.first_leaf(root), forest.first_leaf(root + 1)};
}
Subtree child_of(const Forest& forest, const Subtree& parent, int child);

}  // namespace pudwr::detail
