// What is to be done to each cell, and the mesh that comes of it.
#pragma once

#include <map>

#include "mesh/forest.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

struct RefinementPlan {
  explicit RefinementPlan(const Forest& forest)
      : raises(forest.cell_count()), splits(forest.cell_count()) {}

  std::vector<int> raises;  // of the degree; for a cell that splits, of its children's
  std::vector<bool> splits;
  /// How often the cells around a vertex are split.
  std::map<Index, int> gradings;

  /// With `slopes_degrees`, the new rings around a vertex get degrees that fall from those outside
  /// to that of the innermost cell.
  Forest apply(const Forest& forest, bool slopes_degrees) const;
};

}  // namespace pudwr::detail
