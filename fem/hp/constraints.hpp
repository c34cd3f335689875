// The one mechanism for constraints.
//
// A cell has one slot for each of its nodes, and each slot names an unknown. Where a node has no
// unknown of its own, the slot names another: one of a coarser neighbour's edge, of an edge of
// lower degree, across a periodic side, a number that the boundary is tied to, or the normal and
// tangential part on a slip wall. A constraint is a small matrix that turns some slots' values, in
// place, into the values at the nodes. There is no global constraint matrix.
//
// With Q1, a side from a vertex a to a hanging node names a and the far end b of the long edge, and
// its matrix H is (1, 0; 1/2, 1/2). The slot of b is called foreign: b is no node of this cell.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fem/hp/tables.hpp"
#include "mesh/geometry/degrees.hpp"

namespace pudwr::detail {

struct ConstraintRule {
  DenseMatrix to_nodes;
  /// The way back; empty where a coarser neighbour decides these unknowns.
  DenseMatrix to_slots{};
  /// One bit for each slot whose unknown this cell cannot tell.
  std::uint32_t foreign_slots = 0;
};

/// For the side of a cell of `degree` on an edge of `edge_degree`: on its half 0 or 1, or on the
/// whole. The edge's ends take the side's first and last slot; spare slots have no effect.
inline constexpr int whole_edge = 2;
ConstraintRule edge_rule(int degree, int edge_degree, int half);

/// For the two components of a vector whose unknowns are its parts along and across `normal`.
ConstraintRule rotation_rule(Point normal);

class Constraints {
 public:
  /// A rule for the slots first, first + step, ... of a cell.
  struct Use {
    Index cell;
    int rule;
    int first;
    int step;
  };

  /// Returns its number.
  int add_rule(ConstraintRule rule);
  /// The uses of one cell act in the order given.
  void set_uses(std::vector<Use> uses, Index cell_count);

  bool affect(Index cell) const { return starts_[cell + 1] > starts_[cell]; }

  /// On a cell's values, which lie `stride` apart.
  void slots_to_nodes(Index cell, double* values, int stride) const;
  void transposed(Index cell, double* values, int stride) const;
  void nodes_to_slots(Index cell, double* values) const;
  /// K becomes H^T K H, where H is slots_to_nodes.
  void condense(Index cell, double* entries, int size) const;

  bool is_foreign(Index cell, int slot) const;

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
