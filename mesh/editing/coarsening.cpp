#include "mesh/editing/coarsening.hpp"

#include <algorithm>

namespace pudwr::detail {

Forest coarsened(const Forest& forest, std::span<const int> depths) {
  Forest coarse(forest.shared_coarse());
  std::vector<Index> ancestors;
  while (true) {
    ancestors = ancestors_in(coarse, forest);
    std::vector<Index> marked;
    for (Index cell = 0; cell < forest.cell_count(); ++cell) {
      if (coarse.leaf(ancestors[cell]).depth < depths[cell]) marked.push_back(ancestors[cell]);
    }
    if (marked.empty()) break;
    coarse = coarse.refined(marked, max_depth_at_vertex);
  }
  std::vector<Degrees> extras(coarse.cell_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    Degrees& merged = extras[ancestors[cell]];
    merged = higher_of(merged, forest.extra_degrees(cell));
  }
  return coarse.with_extra_degrees(extras);
}

}  // namespace pudwr::detail
