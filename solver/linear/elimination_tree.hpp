// The elimination tree of the multifrontal solver: the order in which cell matrices are merged into
// ever larger dense matrices, the fronts. A DoF is eliminated in the first front that contains all
// of its cells, so interior DoFs go first, as in static condensation.
#pragma once

#include "fem/hp/space.hpp"

namespace pudwr::detail {

struct Front {
  std::vector<Index> unknowns;  // the DoFs eliminated here, then those of the Schur complement
  int pivot_count = 0;
  std::vector<Index> cells;
  std::vector<int> children;
  // The position in the parent's front of each DoF of the Schur complement, in ascending order.
  std::vector<int> places_in_parent;

  int size() const { return static_cast<int>(unknowns.size()); }
};

struct EliminationTree {
  explicit EliminationTree(const Space& of_space);

  /// The position in the cell's front of each local DoF; -1 for a Dirichlet DoF.
  std::span<const int> places_of(Index cell) const {
    return {&places_of_slots[space.first_local_dof(cell)], space.cell_unknowns(cell).size()};
  }

  const Space& space;
  /// In postorder: each front comes after its children.
  std::vector<Front> fronts;
  Buffer<int> places_of_slots;
  std::size_t factor_entries = 0;  // the number of entries of L, which is also that of U
  /// Each stage lists ranges of fronts. The ranges depend only on earlier stages, and so run in
  /// parallel.
  std::vector<std::vector<std::array<int, 2>>> stages;
};

}  // namespace pudwr::detail
