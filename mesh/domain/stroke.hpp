// What outlines are made of: straight segments, and arcs of ellipses.
#pragma once

#include <vector>

#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// An arc is centre + cos(angle t) first + sin(angle t) second, for t from 0 to 1, and well short
/// of half an ellipse. Strokes that meet have the very same ends.
struct Stroke {
  Point from;
  Point to;
  Point centre{};
  Point first{};
  Point second{};
  double angle = 0;

  bool is_curved() const { return angle != 0; }
  Point at(double t) const;
  Point tangent(double t) const;
  /// It runs backwards if `end` comes before `start`.
  Stroke part(double start, double end) const;
  /// The t of the nearest point.
  double foot(Point point) const;
  double distance(Point point) const { return length(at(foot(point)) - point); }
  BoundingBox bounds() const;
  /// An offset in the coordinates in which the ellipse is the unit circle.
  Point unstretched(Point offset) const;
  /// Whether the ray from the point towards growing x crosses it an odd number of times.
  bool crosses_ray_from(Point point) const;
};

/// Any arc, as strokes of at most a quarter turn.
std::vector<Stroke> in_quarters(const Stroke& arc);

/// Where two strokes cross, or touch to within the tolerance. Nothing if they lie on one curve.
std::vector<Point> meeting_points(const Stroke& a, const Stroke& b, double tolerance);

}  // namespace pudwr::detail
