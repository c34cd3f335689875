// What outlines are made of: straight segments, arcs of ellipses, and Chebyshev series.
#pragma once

#include <vector>

#include "mesh/geometry/chebyshev.hpp"
#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// An arc is centre + cos(angle t) first + sin(angle t) second, for t from 0 to 1, and is well
/// short of half an ellipse. A Chebyshev series is the chord plus height(t) * second, and its
/// tangent turns by about `angle`. Segments that meet have bitwise equal ends.
struct CurveSegment {
  Point from;
  Point to;
  Point centre{};
  Point first{};
  Point second{};
  double angle = 0;
  Chebyshev height{};
  double miss = 0;  // the largest distance from the curve to which the segment was fitted

  bool is_series() const { return !height.is_zero(); }
  bool is_curved() const { return angle != 0 || is_series(); }
  Point at(double t) const;
  Point tangent(double t) const;
  /// The part between two parameters. It runs backwards if `end` comes before `start`.
  CurveSegment part(double start, double end) const;
  /// The parameter t of the segment's point that is nearest to `point`.
  double foot(Point point) const;
  double distance(Point point) const { return length(at(foot(point)) - point); }
  BoundingBox bounds() const;
  /// Transforms an offset from an arc's centre to the coordinates in which its ellipse is the unit
  /// circle.
  Point unstretched(Point offset) const;
  /// For a Chebyshev segment: the coordinates (t, height) of an offset, in the basis of the chord
  /// and the vector `second`.
  Point in_frame(Point offset) const;
  /// The signed height of a point above a Chebyshev segment, which is extended along its end
  /// tangents.
  double height_above(Point point) const;
  /// Whether the ray from the point in the +x direction crosses the segment an odd number of times.
  bool crosses_ray_from(Point point) const;
};

/// Divides an arc into segments of at most about a quarter turn.
std::vector<CurveSegment> in_quarters(const CurveSegment& arc);

/// Where two segments cross, or touch to within the tolerance. Nothing if they lie on one curve.
std::vector<Point> meeting_points(const CurveSegment& a, const CurveSegment& b, double tolerance);

}  // namespace pudwr::detail
