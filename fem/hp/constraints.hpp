// Constraints between DoFs: hanging nodes, unequal degrees, periodic sides and slip walls.
//
// A cell has one local DoF for each of its nodes, and each local DoF refers to a global unknown. At
// a constrained node, that unknown is not the node's value: it belongs to a coarser neighbour's
// edge, an edge of lower degree or a periodic side, or is a global constant, or a normal or
// tangential component. A constraint is a small matrix that converts the values of some local DoFs,
// in place, into nodal values. There is no global constraint matrix.
//
// Example with Q1: a side runs from a vertex a to a hanging node, the midpoint of the edge from a
// to b. Its two local DoFs refer to a and b, and its matrix is H = (1, 0; 1/2, 1/2). The local DoF
// of b counts as constrained, since b is not a node of this cell.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fem/hp/tables.hpp"
#include "mesh/geometry/degrees.hpp"

namespace pudwr::detail {

struct ConstraintRule {
  DenseMatrix to_nodes;
  /// The inverse of `to_nodes`. It is empty if the local DoFs belong to a coarser neighbour's edge,
  /// and so cannot be recovered from this cell's nodal values.
  DenseMatrix to_local_dofs{};
  /// One bit for each local DoF whose value this cell's nodal values do not determine.
  std::uint32_t constrained_local_dofs = 0;
};

/// edge_rule() gives the constraint for a cell side of degree `degree` on an edge of degree
/// `edge_degree`. `half` is 0 or 1 for a side that covers that half of the edge, or `whole_edge`.
/// The side's first and last local DoF refer to the edge's ends; surplus local DoFs have no effect.
inline constexpr int whole_edge = 2;
ConstraintRule edge_rule(int degree, int edge_degree, int half);

/// The constraint that converts a vector's components along and across `normal` to x and y
/// components.
ConstraintRule rotation_rule(Point normal);

class Constraints {
 public:
  /// The application of a rule to the local DoFs first, first + step, ... of a cell.
  struct Use {
    Index cell;
    int rule;
    int first;
    int step;
  };

  /// Returns the rule's index.
  int add_rule(ConstraintRule rule);
  /// The rules of one cell are applied in the order given.
  void set_uses(std::vector<Use> uses, Index cell_count);

  bool affect(Index cell) const { return starts_[cell + 1] > starts_[cell]; }

  /// Converts a cell's local DoF values, which lie `stride` apart, to nodal values.
  void local_dofs_to_nodes(Index cell, double* values, int stride) const;
  void transposed(Index cell, double* values, int stride) const;
  void nodes_to_local_dofs(Index cell, double* values) const;
  /// Replaces the cell matrix K by H^T K H, where H maps local DoF values to nodal values.
  void condense(Index cell, double* entries, int size) const;

  bool is_constrained_dof(Index cell, int slot) const;
  /// Calls `visit` with each local DoF of a cell whose value the cell's nodal values do not
  /// determine.
  template <class Visit>
  void for_each_constrained_dof(Index cell, Visit visit) const {
    for (const Use& use : uses_of(cell)) {
      const ConstraintRule& rule = rules_[use.rule];
      for (int i = 0; i < rule.to_nodes.rows; ++i) {
        if ((rule.constrained_local_dofs >> i & 1) != 0) visit(use.first + i * use.step);
      }
    }
  }

  std::span<const Use> uses_of(Index cell) const {
    return {uses_.data() + starts_[cell], uses_.data() + starts_[cell + 1]};
  }
  const DenseMatrix& table_of(const Use& use) const { return rules_[use.rule].to_nodes; }

 private:
  std::vector<ConstraintRule> rules_;
  std::vector<Use> uses_;
  std::vector<Index> starts_;
};

}  // namespace pudwr::detail
