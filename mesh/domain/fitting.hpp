// Approximates a parametric curve by segments: straight lines or circular arcs where those fit, and
// otherwise Chebyshev series.
#pragma once

#include <functional>
#include <optional>

#include "mesh/domain/curve_segment.hpp"

namespace pudwr::detail {

struct ParametricCurve {
  /// The curve's point at a parameter. The function need only be continuous: the fit finds the
  /// corners, and does not depend on the parametrisation.
  std::function<Point(double)> at;
  /// Ascending parameters from one end to the other, dense enough to miss no feature of the curve.
  /// Segments are checked at these parameters, and preferably end at them.
  std::vector<double> samples;
  /// The allowed distance of a segment from the curve, relative to the curve's extent. With 0,
  /// segments are exact up to round-off, and to 12 digits beside a cusp.
  double tolerance = 0;
};

/// count + 1 evenly spaced parameters.
std::vector<double> even_samples(double first, double last, int count);

/// Consecutive segments from one end to the other. Throws InputError if a point is not finite, the
/// curve jumps, or it needs more than max_pieces_of_curve segments.
std::vector<CurveSegment> fitted_segments(const ParametricCurve& curve);

/// One segment in place of two consecutive ones, if they are parts of one smooth curve.
std::optional<CurveSegment> fitted_as_one(const CurveSegment& first, const CurveSegment& second);

}  // namespace pudwr::detail
