#include "fem/space.hpp"

#include "fem/element.hpp"
#include "mesh/error.hpp"

namespace pudwr::core {
namespace {

DirectedEdge own_edge(const Leaf& leaf, int side) {
  const auto [from, to] = side_corners[side];
  return {leaf.edges[side], {leaf.vertices[from], leaf.vertices[to]}, leaf.is_reversed(side)};
}

/// The local number of the i-th node along a side of a Q_k cell.
int local_node(int k, int side, int i) {
  const int across = side % 2 * k;  // 0 on the left and the bottom, k on the right and the top
  return side < 2 ? across + (k + 1) * i : i + (k + 1) * across;
}

}  // namespace

Space::Space(Mesh mesh, int degree, int gauss_points) : mesh_(std::move(mesh)), degree_(degree) {
  if (degree < 1 || degree > max_element_degree) {
    throw InputError("the degree must be from 1 to " + std::to_string(max_element_degree));
  }
  if (gauss_points <= degree) throw InputError("the space Q_k needs at least k + 1 Gauss points");
  quadrature_ = gauss_rule(gauss_points);
  number_dofs();
  constraints_ = Constraints(dof_count_);
  for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
    for (int side = 0; side < 4; ++side) {
      if (mesh_.is_on_boundary(cell, side)) constrain_boundary(cell, side);
      if (mesh_.leaf(cell).hangs(side)) constrain_hanging_side(cell, side);
    }
  }
}

Point Space::reference_node(int local) const {
  const std::vector<double>& nodes = element_nodes(degree_);
  return {nodes[local % (degree_ + 1)], nodes[local / (degree_ + 1)]};
}

// Cells that share a vertex or an edge share its DoFs, and that makes the functions continuous.
void Space::number_dofs() {
  dof_count_ = mesh_.vertex_count();
  first_dof_of_edge_.assign(mesh_.edge_count(), no_index);
  for (const Leaf& leaf : mesh_.leaves()) {
    std::vector<Index>& dofs = cell_dofs_.emplace_back(dofs_per_cell(), no_index);
    for (int side = 0; side < 4; ++side) {
      if (first_dof_of_edge_[leaf.edges[side]] == no_index) {
        first_dof_of_edge_[leaf.edges[side]] = dof_count_;
        dof_count_ += degree_ - 1;
      }
      const std::vector<Index> along = dofs_along(own_edge(leaf, side));
      for (int i = 0; i <= degree_; ++i) dofs[local_node(degree_, side, i)] = along[i];
    }
    for (Index& dof : dofs) {
      if (dof == no_index) dof = dof_count_++;  // a node inside the cell
    }
  }
}

std::vector<Index> Space::dofs_along(const DirectedEdge& edge) const {
  std::vector<Index> dofs{edge.ends[0]};
  for (int i = 1; i < degree_; ++i) {
    dofs.push_back(first_dof_of_edge_[edge.edge] + (edge.reversed ? degree_ - i : i) - 1);
  }
  dofs.push_back(edge.ends[1]);
  return dofs;
}

void Space::constrain_boundary(Index cell, int side) {
  for (const Index dof : dofs_along(own_edge(mesh_.leaf(cell), side))) {
    constraints_.add_dirichlet(dof);
  }
}

// The side is one half of a coarser neighbour's edge. For continuity, each of its nodes takes the
// value that the neighbour's polynomial has there.
//
//     a ----------------- b    the long edge, with t from 0 to 1
//     a ------- h ------- b    the sides of the two small cells
//
// In Q1 the long edge has the basis 1 - t and t, and the hanging node h is at t = 1/2. So
//
//     u(h) = 1/2 u(a) + 1/2 u(b).
void Space::constrain_hanging_side(Index cell, int side) {
  const Leaf& leaf = mesh_.leaf(cell);
  const std::vector<Index> short_dofs = dofs_along(own_edge(leaf, side));
  const std::vector<Index> long_dofs = dofs_along(mesh_.governing_edge(leaf, side));
  for (int i = 0; i <= degree_; ++i) {
    const double t = (leaf.half(side) + element_nodes(degree_)[i]) / 2;
    if (t == 0 || t == 1) continue;  // a or b itself
    const DenseMatrix basis = basis_values(degree_, std::array{t});
    std::vector<WeightedDof> terms;
    for (int m = 0; m <= degree_; ++m) {
      if (basis(0, m) != 0) terms.push_back({long_dofs[m], basis(0, m)});
    }
    constraints_.add_hanging(short_dofs[i], terms);
  }
}

}  // namespace pudwr::core
