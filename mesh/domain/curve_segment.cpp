#include "mesh/domain/curve_segment.hpp"

#include <algorithm>

#include "mesh/geometry/bisection.hpp"

namespace pudwr::detail {
namespace {

/// Searches divide a segment into this many intervals, and assume at most one extremum of the
/// distance in each.
constexpr int segment_intervals = 16;

bool is_circular(const CurveSegment& arc) {
  const double square = scalar_product(arc.first, arc.first);
  return !arc.is_series() && std::abs(square - scalar_product(arc.second, arc.second)) +
                                     std::abs(scalar_product(arc.first, arc.second)) <
                                 1e-14 * square;
}

/// The whole line, ellipse or graph that a segment lies on, as the zero set of a function.
struct Carrier {
  const CurveSegment& segment;

  /// The level-set function, which near the curve is the signed distance.
  double level(Point point) const {
    if (!segment.is_curved()) {
      return cross(segment.to - segment.from, point - segment.from) /
             length(segment.to - segment.from);
    }
    if (segment.is_series()) return segment.height_above(point);
    const Point ray = segment.unstretched(point - segment.centre);
    const Point slope{scalar_product(ray, segment.unstretched({1, 0})),
                      scalar_product(ray, segment.unstretched({0, 1}))};
    return length(slope) > 0 ? (length(ray) - 1) * length(ray) / length(slope)
                             : -length(segment.first);
  }
  bool rises(Point point, Point direction) const {
    if (!segment.is_curved()) return cross(segment.to - segment.from, direction) > 0;
    if (segment.is_series()) {
      const double t = std::clamp(segment.in_frame(point - segment.from).x, 0., 1.);
      return segment.in_frame(direction).y > segment.height(t)[1] * segment.in_frame(direction).x;
    }
    return scalar_product(segment.unstretched(point - segment.centre),
                          segment.unstretched(direction)) > 0;
  }
};

/// The parameters 0 and 1 and, on a curved segment, those between at which a function has an
/// extremum. `rises(t)` tells whether that function increases at t.
std::vector<double> turning_places(const CurveSegment& path, const auto& rises) {
  std::vector<double> places{0};
  for (int i = 0; path.is_curved() && i < segment_intervals; ++i) {
    const double low = 1. * i / segment_intervals;
    const double high = (i + 1.) / segment_intervals;
    const bool at_low = rises(low);
    if (at_low != rises(high)) {
      places.push_back(bisect(low, high, [&](double t) { return rises(t) == at_low; }));
    }
  }
  places.push_back(1);
  return places;
}

/// Gives a point on an axis-parallel segment exactly that segment's coordinate.
Point snapped_to(const CurveSegment& segment, Point point) {
  if (segment.is_curved()) return point;
  return {segment.from.x == segment.to.x ? segment.from.x : point.x,
          segment.from.y == segment.to.y ? segment.from.y : point.y};
}

}  // namespace

Point CurveSegment::at(double t) const {
  if (t == 0 || t == 1) return t == 0 ? from : to;
  if (!is_curved()) return from + t * (to - from);
  if (is_series()) return from + (t * (to - from) + height(t)[0] * second);
  return centre + (std::cos(angle * t) * first + std::sin(angle * t) * second);
}

Point CurveSegment::tangent(double t) const {
  if (!is_curved()) return to - from;
  if (is_series()) return to - from + height(t)[1] * second;
  return angle * (std::cos(angle * t) * second - std::sin(angle * t) * first);
}

CurveSegment CurveSegment::part(double start, double end) const {
  if (!is_curved() || is_series()) {
    Chebyshev rest = height.part_off_chord(start, end);
    const double turning = rest.is_zero() ? 0 : angle * std::abs(end - start);
    return {at(start), at(end), {}, {}, second, turning, std::move(rest), miss};
  }
  const double cosine = std::cos(angle * start);
  const double sine = std::sin(angle * start);
  return {at(start),
          at(end),
          centre,
          cosine * first + sine * second,
          (end < start ? -1 : 1) * (cosine * second - sine * first),
          angle * std::abs(end - start),
          {},
          miss};
}

Point CurveSegment::in_frame(Point offset) const {
  return 1 / cross(to - from, second) * Point{cross(offset, second), cross(to - from, offset)};
}

double CurveSegment::height_above(Point point) const {
  const Point place = in_frame(point - from);
  const double t = std::clamp(place.x, 0., 1.);
  const auto [value, slope] = height(t);
  return place.y - value - slope * (place.x - t);
}

Point CurveSegment::unstretched(Point offset) const {
  return 1 / cross(first, second) * Point{cross(offset, second), cross(first, offset)};
}

double CurveSegment::foot(Point point) const {
  if (!is_curved()) {
    return std::clamp(
        scalar_product(point - from, to - from) / scalar_product(to - from, to - from), 0., 1.);
  }
  if (is_circular(*this)) {
    const Point middle{std::cos(angle / 2), std::sin(angle / 2)};
    return std::clamp(0.5 + turn_between(middle, unstretched(point - centre)) / angle, 0., 1.);
  }
  constexpr double step = 1. / segment_intervals;
  double best = 0;
  for (int i = 1; i <= segment_intervals; ++i) {
    if (length(at(i * step) - point) < length(at(best) - point)) best = i * step;
  }
  return bisect(std::max(0., best - step), std::min(1., best + step),
                [&](double t) { return scalar_product(point - at(t), tangent(t)) > 0; });
}

BoundingBox CurveSegment::bounds() const {
  BoundingBox box;
  box.add(from);
  box.add(to);
  if (is_series()) {
    // Each short piece of the curve lies between its chord and its end tangents.
    constexpr double step = 1. / segment_intervals;
    for (int i = 0; i < segment_intervals; ++i) {
      box.add(at(i * step) + 0.6 * step * tangent(i * step));
      box.add(at((i + 1) * step) - 0.6 * step * tangent((i + 1) * step));
    }
  } else if (is_curved()) {
    box.add(from + std::tan(angle / 2) * second);  // where the end tangents meet
  }
  return box;
}

bool CurveSegment::crosses_ray_from(Point point) const {
  const auto spans = [&](Point a, Point b) { return (a.y <= point.y) != (b.y <= point.y); };
  if (!is_curved()) {
    return spans(from, to) && (cross(to - from, point - from) > 0) == (to.y > from.y);
  }
  const auto crosses = [&](double low, double high) {
    if (!spans(at(low), at(high))) return false;
    const bool below = at(low).y <= point.y;
    if (!is_series() && point.x < bounds().low.x) return true;
    return at(bisect(low, high, [&](double t) { return (at(t).y <= point.y) == below; })).x >
           point.x;
  };
  if (is_series()) {
    const std::vector<double> places =
        turning_places(*this, [&](double t) { return tangent(t).y > 0; });
    bool is_odd = false;
    for (std::size_t i = 1; i < places.size(); ++i) {
      is_odd = is_odd != crosses(places[i - 1], places[i]);
    }
    return is_odd;
  }
  double turn = std::atan2(second.y, first.y);  // where y is extreme
  if (turn < 0) turn += std::numbers::pi;
  return turn < angle ? crosses(0, turn / angle) != crosses(turn / angle, 1) : crosses(0, 1);
}

std::vector<CurveSegment> in_quarters(const CurveSegment& arc) {
  const int count = std::max(1, static_cast<int>(std::ceil(arc.angle / (91 * one_degree))));
  std::vector<CurveSegment> segments;
  for (int i = 0; i < count; ++i) segments.push_back(arc.part(1. * i / count, (i + 1.) / count));
  return segments;
}

std::vector<Point> meeting_points(const CurveSegment& a, const CurveSegment& b, double tolerance) {
  // The search runs along an arc rather than a line, and along a small arc rather than a large one.
  const auto size_of = [](const CurveSegment& segment) {
    return length(segment.is_series() ? segment.to - segment.from : segment.first);
  };
  const bool walks_a = a.is_curved() && (!b.is_curved() || size_of(a) <= size_of(b));
  const CurveSegment& path = walks_a ? a : b;
  const CurveSegment& other = walks_a ? b : a;
  const Carrier carrier{other};
  const auto level = [&](double t) { return carrier.level(path.at(t)); };
  const auto touches = [&](double t) { return std::abs(level(t)) <= tolerance; };
  if (std::ranges::all_of(std::array{0., 0.25, 0.5, 0.75, 1.}, touches)) return {};
  const std::vector<double> places =
      turning_places(path, [&](double t) { return carrier.rises(path.at(t), path.tangent(t)); });
  std::vector<Point> points;
  for (std::size_t i = 1; i < places.size(); ++i) {
    const double low = places[i - 1];
    const double high = places[i];
    const bool is_above = level(low) > 0;
    if (i > 1 && touches(low)) points.push_back(path.at(low));
    if (touches(low) || touches(high) || is_above == (level(high) > 0)) continue;
    points.push_back(
        path.at(bisect(low, high, [&](double t) { return (level(t) > 0) == is_above; })));
  }
  std::erase_if(points, [&](Point point) { return other.distance(point) > tolerance; });
  for (Point& point : points) point = snapped_to(other, point);
  return points;
}

}  // namespace pudwr::detail
