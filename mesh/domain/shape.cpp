// The public interface of shapes.
#include <algorithm>

#include "mesh/domain/combination.hpp"
#include "mesh/domain/fillet.hpp"
#include "mesh/editing/limits.hpp"
#include "mesh/shapes/polygon.hpp"
#include "pudwr/error.hpp"
#include "pudwr/shapes.hpp"
#include "pudwr/text.hpp"

namespace pudwr::shapes {
namespace {

using detail::Combination;
using detail::Figure;
using detail::Trace;

/// The smallest allowed length in a shape, so that its square does not underflow.
constexpr double least_shape_size = 1e-50;

/// A faster length() without protection against overflow and underflow, which do no harm in a
/// comparison with the size limits.
double size_of(Point a) { return std::sqrt(detail::scalar_product(a, a)); }

Figure moved_figure(Figure figure, Point shift) {
  for (Trace& trace : figure.traces) {
    for (Point* point : {&trace.segment.from, &trace.segment.to, &trace.segment.centre}) {
      *point = *point + shift;
    }
  }
  return figure;
}

Shape combined_with(const Shape& first, const std::vector<Shape>& others, Combination rule) {
  std::vector<const Figure*> figures{&first.figure()};
  for (const Shape& other : others) figures.push_back(&other.figure());
  return Shape(combined(figures, rule));
}

void require_radius(double radius) {
  if (!(radius > least_shape_size && radius < detail::max_coordinate)) {
    throw InputError("a fillet's radius must be positive");
  }
}

}  // namespace

Shape::Shape(Figure figure) : figure_(std::make_shared<Figure>(std::move(figure))) {
  detail::check_segment_count(static_cast<double>(figure_->traces.size()));
  for (const Trace& trace : figure_->traces) {
    const detail::CurveSegment& segment = trace.segment;
    if (!(size_of(segment.from) + size_of(segment.to) < detail::max_coordinate)) {
      throw InputError("a shape's coordinates must be numbers below 1e50");
    }
    if (!(size_of(segment.to - segment.from) > least_shape_size)) {
      throw InputError("the side at " + to_text(segment.from) + " has no length");
    }
  }
}

Shape Shape::rectangle(Point lower_left, Point upper_right) {
  detail::check_rectangle(lower_left, upper_right);
  Figure figure =
      polygon(
          {lower_left, {upper_right.x, lower_left.y}, upper_right, {lower_left.x, upper_right.y}})
          .figure();
  constexpr std::array names{"bottom", "right", "top", "left"};
  for (int side = 0; side < 4; ++side) figure.traces[side].parts.emplace_back(names[side]);
  return Shape(std::move(figure));
}

Shape Shape::disc(Point centre, double radius) { return ellipse(centre, radius, radius); }

Shape Shape::ellipse(Point centre, double half_axis_x, double half_axis_y) {
  detail::check_curve({"", centre, half_axis_x, half_axis_y});
  const std::array<Point, 4> rays{
      {{half_axis_x, 0}, {0, half_axis_y}, {-half_axis_x, 0}, {0, -half_axis_y}}};
  Figure figure;
  for (int k = 0; k < 4; ++k) {
    const Point next = rays[(k + 1) % 4];
    figure.traces.push_back(
        {{centre + rays[k], centre + next, centre, rays[k], next, std::numbers::pi / 2}});
  }
  return Shape(std::move(figure));
}

Shape Shape::polygon(const std::vector<Point>& corners) {
  return Shape(detail::figure_of(detail::polygon_outline(corners)));
}

Shape Shape::line(Point from, Point to) { return Shape(Figure{{{{from, to}, Trace::Role::seam}}}); }

Shape Shape::operator+(const Shape& other) const { return plus({other}); }

Shape Shape::operator-(const Shape& other) const { return minus({other}); }

Shape Shape::operator*(const Shape& other) const {
  return combined_with(*this, {other}, Combination::all);
}

Shape Shape::plus(const std::vector<Shape>& others) const {
  return combined_with(*this, others, Combination::any);
}

Shape Shape::minus(const std::vector<Shape>& others) const {
  return combined_with(*this, others, Combination::first_only);
}

Shape Shape::rounded(double radius) const {
  require_radius(radius);
  return Shape(with_fillets(figure(), radius, std::nullopt));
}

Shape Shape::rounded(double radius, Point near) const {
  require_radius(radius);
  return Shape(with_fillets(figure(), radius, near));
}

Shape Shape::moved(double dx, double dy) const { return Shape(moved_figure(figure(), {dx, dy})); }

Shape Shape::turned(double angle) const {
  Figure result = figure();
  for (Trace& trace : result.traces) {
    detail::CurveSegment& segment = trace.segment;
    for (Point* point :
         {&segment.from, &segment.to, &segment.centre, &segment.first, &segment.second}) {
      *point = detail::turned_by(detail::turn_of(angle), *point);
    }
  }
  return Shape(std::move(result));
}

Shape Shape::repeated(int nx, int ny, double dx, double dy) const {
  if (nx < 1 || ny < 1) throw InputError("a shape is repeated at least once in each direction");
  if ((nx > 1 && dx == 0) || (ny > 1 && dy == 0)) {
    throw InputError("the copies would lie on each other, since their distance is 0");
  }
  detail::check_segment_count(1. * nx * ny *
                              std::max(1., static_cast<double>(figure().traces.size())));
  std::vector<Shape> copies;
  for (int j = 0; j < ny; ++j) {
    for (int i = j == 0 ? 1 : 0; i < nx; ++i) copies.push_back(moved(i * dx, j * dy));
  }
  return plus(copies);
}

bool Domain::is_used(const std::string& tag) const { return !used || used->contains(tag); }

}  // namespace pudwr::shapes
