// From triangles to quadrilaterals: pair what can be paired, split the rest, smooth.
#pragma once

#include "mesh/shapes/triangulation.hpp"

namespace pudwr::detail {

struct QuadLayout {
  PolygonNodes nodes;
  std::vector<std::array<Index, 4>> quads;  // counterclockwise

  /// The number of cells, where a poorly shaped cell counts several times.
  double cost() const;
  /// Moves interior nodes to lower the cost.
  void smooth();
};

/// For `most_pairs`, see faces.hpp.
QuadLayout quadrilaterals_from(const Triangulation& triangulation, bool most_pairs);

}  // namespace pudwr::detail
