// Domains drawn from exact shapes, and meshed by pudwr. pudwr.hpp does not include this.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "pudwr/mesh.hpp"

namespace pudwr::detail {
struct Figure;
}

namespace pudwr::shapes {

/// A part of the plane, or lines. Bad input throws InputError.
class Shape {
 public:
  /// Its parts are "bottom", "right", "top" and "left", also called "side1" to "side4".
  static Shape rectangle(Point lower_left, Point upper_right);
  static Shape disc(Point centre, double radius);
  static Shape ellipse(Point centre, double half_axis_x, double half_axis_y);
  /// Its parts are "side1", from the first corner to the second, and so on.
  static Shape polygon(const std::vector<Point>& corners);
  /// A slit if it is subtracted, else an interface.
  static Shape line(Point from, Point to);
  /// The shape inside the closed curve that the parameter traces from `first` to `last`. An open
  /// curve is a line. It may have corners and cusps, and is exact to 12 digits.
  static Shape curve(const std::function<Point(double)>& position, double first, double last);
  /// The shape inside the closed cubic spline through the points. It has a corner where they turn
  /// by more than 120 degrees. A point that repeats its neighbour is dropped.
  static Shape spline(std::vector<Point> points);

  Shape operator+(const Shape& other) const;
  Shape operator-(const Shape& other) const;
  Shape operator*(const Shape& other) const;
  /// The sum and the difference with many shapes at once, which is faster than one after another.
  Shape plus(const std::vector<Shape>& others) const;
  Shape minus(const std::vector<Shape>& others) const;

  /// Adds fillets to all corners, or to the one nearest to a point.
  Shape rounded(double radius) const;
  Shape rounded(double radius, Point near) const;
  Shape moved(double dx, double dy) const;
  /// Rotates counterclockwise about the origin, by an angle in radians.
  Shape turned(double angle) const;
  /// The union of nx by ny copies, dx and dy apart.
  Shape repeated(int nx, int ny, double dx, double dy) const;

  // For pudwr's own use.
  explicit Shape(detail::Figure figure);
  const detail::Figure& figure() const { return *figure_; }

 private:
  std::shared_ptr<const detail::Figure> figure_;
};

/// What is to be meshed.
struct Domain {
  Shape shape;
  /// The mesh follows each of these shapes. A shape's name tags its cells, or its outline if it has
  /// none. "NAME.outline", "NAME.left" and so on tag that part where it is on the boundary, or else
  /// as an interface.
  std::vector<std::pair<std::string, Shape>> named{};
  /// These become vertices, for Mesh::name_point.
  std::vector<Point> points{};
  /// Pairs of tags that get matching vertices, for Mesh::set_periodic. For tags that are yet to be
  /// named, opposite sides of the domain's bounding box are matched.
  std::vector<std::pair<std::string, std::string>> matching{};
  /// If set, the tags that the problem uses. The mesh then follows only what these name.
  std::optional<std::set<std::string>> used{};

  bool is_used(const std::string& tag) const;
  /// A mesh with exact geometry, about as coarse as the shapes allow. Throws InputError.
  Mesh mesh() const;
};

}  // namespace pudwr::shapes
