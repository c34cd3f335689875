#include "mesh/domain/stroke.hpp"

#include <algorithm>

#include "mesh/geometry/bisection.hpp"

namespace pudwr::detail {
namespace {

/// A stroke is searched in so many intervals, each of which holds at most one extreme distance.
constexpr int stroke_intervals = 16;

bool is_circular(const Stroke& arc) {
  const double square = scalar_product(arc.first, arc.first);
  return std::abs(square - scalar_product(arc.second, arc.second)) +
             std::abs(scalar_product(arc.first, arc.second)) <
         1e-14 * square;
}

/// The whole line or ellipse that a stroke lies on, as the zeros of a function.
struct Carrier {
  const Stroke& stroke;

  /// Near the curve it is the distance, with a sign.
  double level(Point point) const {
    if (!stroke.is_curved()) {
      return cross(stroke.to - stroke.from, point - stroke.from) / length(stroke.to - stroke.from);
    }
    const Point ray = stroke.unstretched(point - stroke.centre);
    const Point slope{scalar_product(ray, stroke.unstretched({1, 0})),
                      scalar_product(ray, stroke.unstretched({0, 1}))};
    return length(slope) > 0 ? (length(ray) - 1) * length(ray) / length(slope)
                             : -length(stroke.first);
  }
  bool rises(Point point, Point direction) const {
    if (!stroke.is_curved()) return cross(stroke.to - stroke.from, direction) > 0;
    return scalar_product(stroke.unstretched(point - stroke.centre),
                          stroke.unstretched(direction)) > 0;
  }
};

/// The ends, and between them the places where the carrier's level turns along the path.
std::vector<double> turning_places(const Stroke& path, const Carrier& carrier) {
  const auto rises = [&](double t) { return carrier.rises(path.at(t), path.tangent(t)); };
  std::vector<double> places{0};
  for (int i = 0; path.is_curved() && i < stroke_intervals; ++i) {
    const double low = 1. * i / stroke_intervals;
    const double high = (i + 1.) / stroke_intervals;
    const bool at_low = rises(low);
    if (at_low != rises(high)) {
      places.push_back(bisect(low, high, [&](double t) { return rises(t) == at_low; }));
    }
  }
  places.push_back(1);
  return places;
}

/// So that a point on a side along an axis has that side's coordinate to the last bit.
Point snapped_to(const Stroke& stroke, Point point) {
  if (stroke.is_curved()) return point;
  return {stroke.from.x == stroke.to.x ? stroke.from.x : point.x,
          stroke.from.y == stroke.to.y ? stroke.from.y : point.y};
}

}  // namespace

Point Stroke::at(double t) const {
  if (t == 0 || t == 1) return t == 0 ? from : to;
  if (!is_curved()) return from + t * (to - from);
  return centre + (std::cos(angle * t) * first + std::sin(angle * t) * second);
}

Point Stroke::tangent(double t) const {
  if (!is_curved()) return to - from;
  return angle * (std::cos(angle * t) * second - std::sin(angle * t) * first);
}

Stroke Stroke::part(double start, double end) const {
  if (!is_curved()) return {at(start), at(end)};
  const double cosine = std::cos(angle * start);
  const double sine = std::sin(angle * start);
  return {at(start),
          at(end),
          centre,
          cosine * first + sine * second,
          (end < start ? -1 : 1) * (cosine * second - sine * first),
          angle * std::abs(end - start)};
}

Point Stroke::unstretched(Point offset) const {
  return 1 / cross(first, second) * Point{cross(offset, second), cross(first, offset)};
}

double Stroke::foot(Point point) const {
  if (!is_curved()) {
    return std::clamp(
        scalar_product(point - from, to - from) / scalar_product(to - from, to - from), 0., 1.);
  }
  if (is_circular(*this)) {
    const Point middle{std::cos(angle / 2), std::sin(angle / 2)};
    return std::clamp(0.5 + turn_between(middle, unstretched(point - centre)) / angle, 0., 1.);
  }
  constexpr double step = 1. / stroke_intervals;
  double best = 0;
  for (int i = 1; i <= stroke_intervals; ++i) {
    if (length(at(i * step) - point) < length(at(best) - point)) best = i * step;
  }
  return bisect(std::max(0., best - step), std::min(1., best + step),
                [&](double t) { return scalar_product(point - at(t), tangent(t)) > 0; });
}

BoundingBox Stroke::bounds() const {
  BoundingBox box;
  box.add(from);
  box.add(to);
  if (is_curved()) box.add(from + std::tan(angle / 2) * second);  // where the end tangents meet
  return box;
}

bool Stroke::crosses_ray_from(Point point) const {
  const auto spans = [&](Point a, Point b) { return (a.y <= point.y) != (b.y <= point.y); };
  if (!is_curved()) {
    return spans(from, to) && (cross(to - from, point - from) > 0) == (to.y > from.y);
  }
  const auto crosses = [&](double low, double high) {
    if (!spans(at(low), at(high))) return false;
    const bool below = at(low).y <= point.y;
    if (point.x < bounds().low.x) return true;
    return at(bisect(low, high, [&](double t) { return (at(t).y <= point.y) == below; })).x >
           point.x;
  };
  double turn = std::atan2(second.y, first.y);  // where y is extreme
  if (turn < 0) turn += std::numbers::pi;
  return turn < angle ? crosses(0, turn / angle) != crosses(turn / angle, 1) : crosses(0, 1);
}

std::vector<Stroke> in_quarters(const Stroke& arc) {
  const int count = std::max(1, static_cast<int>(std::ceil(arc.angle / (91 * one_degree))));
  std::vector<Stroke> strokes;
  for (int i = 0; i < count; ++i) strokes.push_back(arc.part(1. * i / count, (i + 1.) / count));
  return strokes;
}

std::vector<Point> meeting_points(const Stroke& a, const Stroke& b, double tolerance) {
  // An arc is walked rather than a line, and a small one rather than a large one.
  const bool walks_a = a.is_curved() && (!b.is_curved() || length(a.first) <= length(b.first));
  const Stroke& path = walks_a ? a : b;
  const Stroke& other = walks_a ? b : a;
  const Carrier carrier{other};
  const auto level = [&](double t) { return carrier.level(path.at(t)); };
  const auto touches = [&](double t) { return std::abs(level(t)) <= tolerance; };
  if (std::ranges::all_of(std::array{0., 0.25, 0.5, 0.75, 1.}, touches)) return {};
  const std::vector<double> places = turning_places(path, carrier);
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
