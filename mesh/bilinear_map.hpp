// The map from the unit square, with coordinates (xi, eta), onto a quadrilateral.
#pragma once

#include <algorithm>

#include "mesh/reference_cell.hpp"

namespace pudwr::core {

/// A position and its derivatives by the two reference coordinates.
struct MappedPoint {
  Point position;
  Point d_xi;
  Point d_eta;
};

inline MappedPoint bilinear_map(const std::array<Point, 4>& corners, Point reference) {
  const auto [xi, eta] = reference;
  const auto& [a, b, c, d] = corners;
  const Point twist = (d - c) - (b - a);  // zero for a parallelogram
  return {a + xi * (b - a) + eta * (c - a) + xi * eta * twist, b - a + eta * twist,
          c - a + xi * twist};
}

/// The reference point that `map` takes to `position`, by Newton's method. The iterates are kept
/// in the unit square, where the map is regular, so a position outside the cell is missed.
Point invert_map(const auto& map, Point position) {
  Point reference{0.5, 0.5};
  for (int step = 0; step < 60; ++step) {
    const MappedPoint mapped = map(reference);
    const double determinant = cross(mapped.d_xi, mapped.d_eta);
    if (!(determinant > 0)) break;
    const Point miss = position - mapped.position;
    const Point next{std::clamp(reference.x + cross(miss, mapped.d_eta) / determinant, 0., 1.),
                     std::clamp(reference.y + cross(mapped.d_xi, miss) / determinant, 0., 1.)};
    const Point move = next - reference;
    reference = next;
    if (std::abs(move.x) + std::abs(move.y) <= 1e-13) break;
  }
  return reference;
}

}  // namespace pudwr::core
