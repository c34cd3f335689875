// The splits and degree changes that are planned for each cell, and the mesh that results.
#pragma once

#include <map>

#include "mesh/forest/forest.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// The neighbour's reference direction, 0 or 1, that runs along this side of the cell.
int direction_in(const Forest& forest, Index neighbour, Index cell, int side);

struct RefinementPlan {
  explicit RefinementPlan(const Forest& forest)
      : raises(forest.cell_count()), splits(forest.cell_count()) {}

  std::vector<Degrees> raises;  // changes of degree; the children of a split cell inherit them
  std::vector<bool> splits;
  /// For each vertex that the mesh is graded towards: how often the cells around it are split.
  std::map<Index, int> gradings;
  /// Whether a cell may have different degrees in its two directions.
  bool by_direction = true;

  /// The refined forest. With `slopes_degrees`, the degrees of the new rings of cells around a
  /// graded vertex fall linearly towards that vertex.
  Forest apply(const Forest& forest, bool slopes_degrees) const;
};

}  // namespace pudwr::detail
