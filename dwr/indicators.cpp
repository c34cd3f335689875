#include "dwr/indicators.hpp"

#include <cmath>

namespace pudwr::detail {

Vector cell_indicators(const Estimate& estimate) {
  const Space& hats = *estimate.hats;
  const auto for_each_corner = [&](auto visit) {
    for (Index cell = 0; cell < hats.forest().cell_count(); ++cell) {
      for (int corner = 0; corner < 4; ++corner) {
        if (!hats.constraints().is_foreign(cell, corner)) {
          visit(cell, hats.cell_unknowns(cell)[corner]);
        }
      }
    }
  };
  std::vector<int> cells_at(hats.size());
  for_each_corner([&](Index, Index vertex) { ++cells_at[vertex]; });

  Vector indicators(hats.forest().cell_count());
  for (std::size_t cell = 0; cell < indicators.size(); ++cell) {
    indicators[cell] =
        std::abs(estimate.remainder_by_cell[cell]) + std::abs(estimate.dirichlet_by_cell[cell]);
  }
  for_each_corner([&](Index cell, Index vertex) {
    indicators[cell] += std::abs(estimate.by_vertex[vertex]) / cells_at[vertex];
  });
  return indicators;
}

}  // namespace pudwr::detail
