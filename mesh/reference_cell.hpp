// The numbering of the unit square, and the arithmetic of points.
//
//      2 --- 3 --- 3      corners: x runs fastest
//      |           |      sides:   0 left, 1 right, 2 bottom, 3 top,
//      0           1               each running towards the larger coordinate
//      |           |      children of a split cell are numbered like the corners
//      0 --- 2 --- 1
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "mesh/point.hpp"

namespace pudwr {

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double factor, Point a) { return {factor * a.x, factor * a.y}; }

namespace core {

using pudwr::Point;

/// Numbers cells, vertices, edges and unknowns.
using Index = std::int32_t;
inline constexpr Index no_index = -1;

inline constexpr std::array<std::array<int, 2>, 4> side_corners{{{0, 2}, {1, 3}, {0, 1}, {2, 3}}};

/// Among the sides of all cells, this is the number of a cell's side.
constexpr Index side_index(Index cell, int side) { return 4 * cell + side; }

/// The reference direction, 0 or 1, in which a side runs.
constexpr int direction_of_side(int side) { return side < 2 ? 1 : 0; }

inline Point corner_point(int corner) { return {corner % 2 == 0 ? 0. : 1., corner < 2 ? 0. : 1.}; }

inline Point point_on_side(int side, double t) {
  const double across = side % 2;
  return side < 2 ? Point{across, t} : Point{t, across};
}

inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double length(Point a) { return std::hypot(a.x, a.y); }

}  // namespace core
}  // namespace pudwr
