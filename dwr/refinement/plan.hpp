// What is to be done to each cell, and the mesh that comes of it.
#pragma once

#include <map>

#include "mesh/forest/forest.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// In which of its own directions a neighbour runs along a cell's side.
int direction_in(const Forest& forest, Index neighbour, Index cell, int side);

struct RefinementPlan {
  explicit RefinementPlan(const Forest& forest)
      : raises(forest.cell_count()), splits(forest.cell_count()) {}

  std::vector<Degrees> raises;  // of the degrees; for a cell that splits, of its children's
  std::vector<bool> splits;
  /// How often the cells around a vertex are split.
  std::map<Index, int> gradings;
  /// A cell's two degrees may differ.
  bool by_direction = true;

  /// With `slopes_degrees`, the new rings around a vertex get degrees that fall from those outside
  /// to that of the innermost cell.
  Forest apply(const Forest& forest, bool slopes_degrees) const;
};

}  // namespace pudwr::detail
