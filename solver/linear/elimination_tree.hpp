// The order in which a frontal solver merges cells into ever larger fronts. An unknown is
// eliminated in the first front that holds all of its cells, so the cells' interiors go first: that
// is static condensation, and the rest is the same idea again.
#pragma once

#include "fem/hp/space.hpp"

namespace pudwr::detail {

struct Front {
  std::vector<Index> unknowns;  // those it eliminates, then those it hands on
  int pivot_count = 0;
  std::vector<Index> cells;
  std::vector<int> children;
  std::vector<int> places_in_parent;  // of the unknowns it hands on; rising

  int size() const { return static_cast<int>(unknowns.size()); }
};

struct EliminationTree {
  explicit EliminationTree(const Space& of_space);

  /// For each of a cell's slots, its place in the cell's front; -1 for a fixed unknown.
  std::span<const int> places_of(Index cell) const {
    return {&places_of_slots[space.first_slot(cell)], space.cell_unknowns(cell).size()};
  }

  const Space& space;
  /// Each after its children.
  std::vector<Front> fronts;
  Buffer<int> places_of_slots;
  std::size_t factor_entries = 0;  // in one of the two factors
  /// Ranges of fronts. Those of one stage need only earlier stages, so they can run at once.
  std::vector<std::vector<std::array<int, 2>>> stages;
};

}  // namespace pudwr::detail
