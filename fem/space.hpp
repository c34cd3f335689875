// The continuous finite element space Q_k on a mesh: its degrees of freedom (DoFs), and their
// constraints.
//
// Every node has a DoF, on the boundary and hanging too, which is how the paper counts. The
// vertices come first and keep their numbers, so in Q1 a DoF is a vertex.
#pragma once

#include "fem/constraints.hpp"
#include "fem/gauss.hpp"
#include "mesh/mesh.hpp"

namespace pudwr::core {

class Space {
 public:
  /// The whole boundary is a Dirichlet boundary. Every integral in this space takes `gauss_points`
  /// points in each direction of a cell.
  Space(Mesh mesh, int degree, int gauss_points = 4);

  const Mesh& mesh() const { return mesh_; }
  int degree() const { return degree_; }
  const QuadratureRule& quadrature() const { return quadrature_; }
  const Constraints& constraints() const { return constraints_; }

  Index dof_count() const { return dof_count_; }
  int dofs_per_cell() const { return (degree_ + 1) * (degree_ + 1); }
  /// The DoF of each of the cell's nodes. Node (i, j) has the local number i + (k + 1) j.
  std::span<const Index> dofs_of(Index cell) const { return cell_dofs_[cell]; }
  /// Where a node lies in the unit square.
  Point reference_node(int local) const;

 private:
  void number_dofs();
  void constrain_boundary(Index cell, int side);
  void constrain_hanging_side(Index cell, int side);
  /// The k + 1 DoFs along an edge, from its first end to its second.
  std::vector<Index> dofs_along(const DirectedEdge& edge) const;

  Mesh mesh_;
  int degree_;
  QuadratureRule quadrature_;
  Index dof_count_ = 0;
  std::vector<std::vector<Index>> cell_dofs_;
  std::vector<Index> first_dof_of_edge_;  // of the k - 1 between its ends
  Constraints constraints_;
};

}  // namespace pudwr::core
