// The order in which a frontal solver merges cells into ever larger fronts. A DoF is eliminated in
// the first front that holds all of its cells. The interior DoFs of the cells therefore go first,
// as in static condensation.
#pragma once

#include "fem/hp/space.hpp"

namespace pudwr::detail {

struct Front {
  std::vector<Index> unknowns;  // its pivots, then the DoFs of its Schur complement
  int pivot_count = 0;
  std::vector<Index> cells;
  std::vector<int> children;
  std::vector<int> places_in_parent;  // of the Schur complement's DoFs, ascending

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
  std::size_t factor_entries = 0;  // in one of the two factors
  /// Ranges of fronts. Those of one stage need only earlier stages, so they can run at once.
  std::vector<std::vector<std::array<int, 2>>> stages;
};

}  // namespace pudwr::detail
