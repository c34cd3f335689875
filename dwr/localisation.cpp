#include "dwr/localisation.hpp"

namespace pudwr::core {

// A hanging node has no hat function of its own. The hats of the two ends of its edge are each 1/2
// there.
void hand_over_hanging_shares(const Mesh& mesh, Vector& by_vertex) {
  for (const auto& [vertex, ends] : mesh.hanging_nodes()) {
    by_vertex[ends[0]] += by_vertex[vertex] / 2;
    by_vertex[ends[1]] += by_vertex[vertex] / 2;
    by_vertex[vertex] = 0;
  }
}

Vector share_among_cells(const Mesh& mesh, const Vector& by_vertex) {
  std::vector<int> cells_at(mesh.vertex_count());
  for (const Leaf& leaf : mesh.leaves()) {
    for (const Index vertex : leaf.vertices) ++cells_at[vertex];
  }
  Vector indicators(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index vertex : mesh.leaf(cell).vertices) {
      indicators[cell] += std::abs(by_vertex[vertex]) / cells_at[vertex];
    }
  }
  return indicators;
}

}  // namespace pudwr::core
