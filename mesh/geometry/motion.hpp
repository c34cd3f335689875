// The rigid motion that takes one periodic part of the boundary to the other.
#pragma once

#include <array>
#include <vector>

#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

struct Motion {
  Point from{};
  Point to{};
  Point turn{1, 0};  // the cosine and the sine of the angle

  Point operator()(Point point) const { return to + turned_by(turn, point - from); }
  Motion inverse() const { return {to, from, {turn.x, -turn.y}}; }
  bool is_translation() const { return turn.x == 1 && turn.y == 0; }
};

/// The two ends of each edge of a part, in the direction that has the domain on its left.
using DirectedChords = std::vector<std::array<Point, 2>>;

/// The only rigid motion that can map `part` onto `image` with the domain on the opposite side. It
/// does not depend on how the parts are divided into edges. The caller must check that the parts do
/// match.
Motion motion_between(const DirectedChords& part, const DirectedChords& image);

}  // namespace pudwr::detail
