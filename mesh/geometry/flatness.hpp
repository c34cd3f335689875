// The aspect ratio of a cell.
#pragma once

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

struct Flatness {
  int long_direction;
  double thickness;
  double ratio;  // of the longer to the shorter side
};

inline Flatness flatness_of(const Forest& forest, Index cell) {
  const MappedPoint middle = forest.map(forest.leaf(cell), {0.5, 0.5});
  const double first = length(middle.d_xi);
  const double second = length(middle.d_eta);
  return first > second ? Flatness{0, second, first / second} : Flatness{1, first, second / first};
}

}  // namespace pudwr::detail
