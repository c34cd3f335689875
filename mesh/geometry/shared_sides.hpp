// Which side of which cell lies across each inner side.
#pragma once

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

/// A whole side of one cell, which coincides with all of the neighbour's side or, at a hanging
/// node, with half of it.
struct SharedSide {
  Index cell;
  int side;
  Index other;
  int other_side;
  /// The parameters on the neighbour's side at which this side starts and ends.
  double from;
  double to;
};

/// All shared sides of a forest, each once.
std::vector<SharedSide> shared_sides(const Forest& forest);

}  // namespace pudwr::detail
