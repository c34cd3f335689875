// Which side of which cell lies across each inner side.
#pragma once

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

/// The whole side of one cell, and all or half of its neighbour's.
struct SharedSide {
  Index cell;
  int side;
  Index other;
  int other_side;
  /// Where the side starts and ends along the neighbour's.
  double from;
  double to;
};

/// All shared sides of a forest, each once.
std::vector<SharedSide> shared_sides(const Forest& forest);

}  // namespace pudwr::detail
