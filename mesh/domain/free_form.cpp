// Shapes with general outlines: parametric curves, and splines through points.
#include <algorithm>

#include "mesh/domain/fitting.hpp"
#include "mesh/domain/overlay.hpp"
#include "mesh/editing/limits.hpp"
#include "pudwr/error.hpp"
#include "pudwr/shapes.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A parametric curve is checked at this many points, so a narrower feature may be missed.
constexpr int samples_of_curve = 4096;
/// If a curve's ends are closer than this fraction of its extent but do not meet, that is reported
/// as a mistake.
constexpr double suspect_gap = 1e-2;
constexpr double least_corner_of_spline = 120 * one_degree;
/// One segment replaces several cubic pieces of a spline if it is this close to them, relative to
/// the extent.
constexpr double tolerance_of_spline = 1e-9;

/// The closed cubic spline through the points, with the lengths of the chords as its parameter.
class CubicSpline {
 public:
  explicit CubicSpline(const std::vector<Point>& points) : points_(points), knots_{0} {
    for (Index i = 0; i < count(); ++i) knots_.push_back(knots_.back() + length(chord(i)));
    // The equations for the second derivatives are diagonally dominant, so each Gauss-Seidel sweep
    // at least halves the error. A piece that ends at a corner is a parabola.
    constexpr int sweeps = 60;
    curvatures_.resize(points.size());
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (Index i = 0; i < count(); ++i) {
        if (is_corner(i)) continue;
        const double before = length(chord(i - 1));
        const double after = length(chord(i));
        const Point rest = 6 * (1 / after * chord(i) - 1 / before * chord(i - 1)) -
                           before * curvature(i - 1, i) - after * curvature(i + 1, i);
        curvatures_[i] = 0.5 / (before + after) * rest;
      }
    }
  }

  const std::vector<double>& knots() const { return knots_; }

  Point operator()(double s) const {
    if (s >= knots_.back()) return points_[0];
    const auto i = static_cast<Index>(std::ranges::upper_bound(knots_, s) - knots_.begin() - 1);
    const double h = knots_[i + 1] - knots_[i];
    const double t = (s - knots_[i]) / h;
    return points_[i] + t * chord(i) -
           h * h / 6 * t * (1 - t) *
               ((2 - t) * curvature(i, i + 1) + (1 + t) * curvature(i + 1, i));
  }

 private:
  Index count() const { return static_cast<Index>(points_.size()); }
  Index wrapped(Index i) const { return (i + count()) % count(); }
  Point chord(Index i) const { return points_[wrapped(i + 1)] - points_[wrapped(i)]; }
  bool is_corner(Index i) const {
    return std::abs(turn_between(chord(i - 1), chord(i))) > least_corner_of_spline + 1e-9;
  }
  /// The second derivative at point i, on the side of its neighbour.
  Point curvature(Index i, Index neighbour) const {
    return curvatures_[wrapped(is_corner(i) ? neighbour : i)];
  }

  const std::vector<Point>& points_;
  std::vector<double> knots_;
  std::vector<Point> curvatures_;
};

/// Throws InputError if the segments meet anywhere but at their common ends.
void refuse_self_crossing(const Figure& line, const std::string& what) {
  const Overlay overlay = overlay_of({&line}, line.bounds());
  std::vector<int> edges_at(overlay.vertices.size());
  for (const OverlayEdge& edge : overlay.edges) {
    for (const Index end : {edge.from, edge.to}) {
      if ((edges_at[end] += static_cast<int>(edge.origins.size())) <= 2) continue;
      throw InputError("the " + what + " crosses or touches itself at " +
                       to_text(overlay.vertices[end]));
    }
  }
}

/// The figure inside a closed curve, or the line along an open one.
Figure figure_along(const std::vector<CurveSegment>& segments, const std::string& what) {
  if (segments.empty()) throw InputError("the " + what + " has no length");
  Figure figure;
  for (const CurveSegment& segment : segments) {
    figure.traces.push_back({segment, Trace::Role::seam});
  }
  const Point start = segments.front().from;
  const double gap = length(segments.back().to - start);
  const bool is_closed = gap <= tolerance_for(figure.bounds());
  if (!is_closed && gap < suspect_gap * length(figure.bounds().size())) {
    throw InputError("the ends of the " + what + " miss each other by " + to_text(gap, 2) +
                     ", so it is neither closed nor clearly open. Give its range exactly, as in "
                     "0, 2*pi");
  }
  if (is_closed) figure.traces.back().segment.to = start;
  refuse_self_crossing(figure, what);
  if (!is_closed) return figure;
  double area = 0;
  for (const CurveSegment& segment : segments) {
    for (const double t : {0., 0.25, 0.5, 0.75}) {
      area += cross(segment.at(t) - start, segment.at(t + 0.25) - start);
    }
  }
  if (area == 0) throw InputError("the " + what + " encloses no area");
  for (Trace& trace : figure.traces) {
    trace = {area > 0 ? trace.segment : trace.segment.part(1, 0)};
  }
  return figure;
}

}  // namespace
}  // namespace pudwr::detail

namespace pudwr::shapes {

Shape Shape::curve(const std::function<Point(double)>& position, double first, double last) {
  if (first == last || !std::isfinite(last - first)) {
    throw InputError("a curve's parameter must run between two different, finite numbers");
  }
  const auto [low, high] = std::minmax(first, last);
  return Shape(detail::figure_along(
      detail::fitted_segments(
          {position, detail::even_samples(low, high, detail::samples_of_curve)}),
      "curve"));
}

Shape Shape::spline(std::vector<Point> points) {
  detail::BoundingBox box;
  for (const Point point : points) {
    if (!(detail::length(point) < detail::max_coordinate)) {
      throw InputError("the spline's point " + to_text(point) + " is not finite, or beyond 1e50");
    }
    box.add(point);
  }
  const auto is_repeat = [&](Point a, Point b) {
    return detail::length(a - b) <= detail::tolerance_for(box);
  };
  points.erase(std::unique(points.begin(), points.end(), is_repeat), points.end());
  if (points.size() > 1 && is_repeat(points.front(), points.back())) points.pop_back();
  if (points.size() < 3 || std::ssize(points) > detail::max_spline_points) {
    throw InputError("a spline needs from 3 to " + std::to_string(detail::max_spline_points) +
                     " different points, but has " + std::to_string(points.size()));
  }
  const detail::CubicSpline spline(points);
  std::vector<detail::CurveSegment> segments =
      detail::fitted_segments({std::cref(spline), spline.knots(), detail::tolerance_of_spline});
  // These segments define the shape, so their distance from the spline is not an error of geometry.
  for (detail::CurveSegment& segment : segments) segment.miss = 0;
  return Shape(detail::figure_along(segments, "spline"));
}

}  // namespace pudwr::shapes
