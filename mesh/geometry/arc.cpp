#include "mesh/geometry/arc.hpp"

#include "mesh/editing/limits.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The tolerance relative to the radius. It admits corners typed to four digits, but no wrong
/// circle.
constexpr double curve_tolerance = 1e-3;

/// The ray from the centre, once y is stretched so that the curve is a circle.
Point ray_to(const Mesh::Curve& curve, Point point) {
  const Point ray = point - curve.centre;
  return {ray.x, curve.half_axis_x / curve.half_axis_y * ray.y};
}

}  // namespace

Point quarter_turn_from(const Mesh::Curve& curve, Point point) {
  const Point ray = ray_to(curve, point);
  return {-ray.y, curve.half_axis_y / curve.half_axis_x * ray.x};
}

Arc::Arc(Point start, Point turned, double angle)
    : start_(start),
      turned_(turned),
      angle_(angle),
      chord_(std::cos(angle) * start + std::sin(angle) * turned - start) {}

Arc::Arc(Point from, Point to, const Mesh::Curve& curve)
    : Arc(from - curve.centre, quarter_turn_from(curve, from),
          turn_between(ray_to(curve, from), ray_to(curve, to))) {}

Arc::Departure Arc::departure(double t) const {
  if (angle_ == 0) {
    const auto [height, slope] = height_(t);
    return {height * turned_, slope * turned_};
  }
  const double cosine = std::cos(angle_ * t);
  const double sine = std::sin(angle_ * t);
  return {cosine * start_ + sine * turned_ - start_ - t * chord_,
          angle_ * (cosine * turned_ - sine * start_) - chord_};
}

Arc Arc::part(double first, double last, double weight) const {
  if (angle_ == 0) return {weight * turned_, height_.part_off_chord(first, last)};
  const double cosine = weight * std::cos(angle_ * first);
  const double sine = weight * std::sin(angle_ * first);
  return {cosine * start_ + sine * turned_, cosine * turned_ - sine * start_,
          angle_ * (last - first)};
}

double Arc::reach() const {
  return angle_ * angle_ / 8 * (length(start_) + length(turned_)) +
         height_.tail(0) * length(turned_);
}

void check_curve(const Mesh::Curve& curve) {
  const double a = curve.half_axis_x;
  const double b = curve.half_axis_y;
  if (!(a > 0 && b > 0)) {
    throw InputError(a == b ? "a circle's radius must be positive"
                            : "an ellipse's half-axes must be positive");
  }
  if (!(length(curve.centre) + a + b < max_coordinate)) {
    throw InputError("a curve's centre and size must be numbers below 1e50");
  }
}

Point project_onto(const Mesh::Curve& curve, Point point) {
  return curve.centre + curve.half_axis_x / length(ray_to(curve, point)) * (point - curve.centre);
}

bool lies_on(const Mesh::Curve& curve, Point point) {
  return std::abs(length(ray_to(curve, point)) - curve.half_axis_x) <=
         curve_tolerance * curve.half_axis_x;
}

void require_on(const Mesh::Curve& curve, Point point) {
  if (lies_on(curve, point)) return;
  const std::string node = "the node at " + to_text(point) + " is ";
  if (curve.half_axis_x == curve.half_axis_y) {
    throw InputError(node + to_text(length(point - curve.centre)) +
                     " from the centre, so not on a circle of radius " +
                     to_text(curve.half_axis_x));
  }
  throw InputError(node + "not on the ellipse with half-axes " + to_text(curve.half_axis_x) +
                   " along x and " + to_text(curve.half_axis_y) + " along y: it is " +
                   to_text(length(ray_to(curve, point)) / curve.half_axis_x) +
                   " times as far from the centre");
}

void require_shorter_arc(const Mesh::Curve& curve, Point from, Point to) {
  if (std::abs(Arc(from, to, curve).angle()) < std::numbers::pi - 2 * curve_tolerance) return;
  throw InputError(to_text(from) + " and " + to_text(to) +
                   " lie opposite each other on the curve, so either half of it could be meant. "
                   "Use a polygon with one more corner, on the arc");
}

}  // namespace pudwr::detail
