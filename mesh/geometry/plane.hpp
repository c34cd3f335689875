// Angles and boxes in the plane.
#pragma once

#include <algorithm>
#include <limits>
#include <numbers>

#include "mesh/geometry/degrees.hpp"

namespace pudwr::detail {

inline constexpr double one_degree = std::numbers::pi / 180;

inline double scalar_product(Point a, Point b) { return core::dot(a, b); }

/// The counterclockwise angle from one direction to the other, between -pi and pi.
inline double turn_between(Point from, Point to) {
  return std::atan2(cross(from, to), scalar_product(from, to));
}

/// The cosine and the sine of an angle. Those of a right angle are exact, so that a side that is
/// turned by one stays parallel to an axis.
inline Point turn_of(double angle) {
  const auto clean = [](double value) { return std::abs(value) < 1e-15 ? 0 : value; };
  return {clean(std::cos(angle)), clean(std::sin(angle))};
}
inline Point turned_by(Point turn, Point a) {
  return {turn.x * a.x - turn.y * a.y, turn.y * a.x + turn.x * a.y};
}

/// The centre of the circle through three points that are not in line.
inline Point circumcentre(Point a, Point b, Point c) {
  const Point u = b - a;
  const Point v = c - a;
  const Point w = scalar_product(u, u) * v - scalar_product(v, v) * u;
  return a + 0.5 / cross(u, v) * Point{w.y, -w.x};
}

/// An axis-parallel box, initially empty.
struct BoundingBox {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Point low{far, far};
  Point high{-far, -far};

  void add(Point point) {
    low = {std::min(low.x, point.x), std::min(low.y, point.y)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y)};
  }
  void enclose(const BoundingBox& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
  }
  BoundingBox widened(double by) const { return {low - Point{by, by}, high + Point{by, by}}; }
  Point size() const { return high - low; }
  bool meets(const BoundingBox& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
           other.low.y <= high.y;
  }
};

}  // namespace pudwr::detail
