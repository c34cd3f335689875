#include "mesh/cell_map.hpp"

#include <algorithm>

namespace pudwr::detail {

CellMap CellMap::biquadratic(const std::array<Point, 9>& nodes) {
  CellMap map({nodes[0], nodes[2], nodes[6], nodes[8]});
  const std::array<Point, 4> midpoints{nodes[3], nodes[5], nodes[1], nodes[7]};
  Curvature curvature;
  curvature.centre_offset = nodes[4] - map.centre();
  double total = length(curvature.centre_offset);
  for (int side = 0; side < 4; ++side) {
    const Point offset = midpoints[side] - map(point_on_side(side, 0.5)).position;
    curvature.midpoint_offsets[side] = offset;
    curvature.centre_offset = curvature.centre_offset - 0.5 * offset;
    total += length(offset);
  }
  // Mesh generators place the nodes of straight sides with a few digits of noise.
  if (total > 1e-10 * map.diameter()) map.curvature_ = std::make_shared<Curvature>(curvature);
  return map;
}

void CellMap::bend_to_arc(int side, Point centre) {
  Curvature curvature = curvature_ ? *curvature_ : Curvature{};
  curvature.arc_centres[side] = centre;
  curvature_ = std::make_shared<Curvature>(curvature);
}

CellMap::Departure CellMap::departure(int side, double t) const {
  const std::optional<Point>& centre = curvature_->arc_centres[side];
  if (!centre) {
    const Point offset = curvature_->midpoint_offsets[side];
    return {4 * t * (1 - t) * offset, (4 - 8 * t) * offset};
  }
  const Point from = corners_[side_corners[side][0]] - *centre;
  const Point to = corners_[side_corners[side][1]] - *centre;
  const double angle = std::atan2(cross(from, to), from.x * to.x + from.y * to.y);
  const Point turned{-from.y, from.x};
  const double cosine = std::cos(angle * t);
  const double sine = std::sin(angle * t);
  return {cosine * from + sine * turned - (from + t * (to - from)),
          angle * (cosine * turned - sine * from) - (to - from)};
}

MappedPoint CellMap::operator()(Point reference) const {
  const auto [xi, eta] = reference;
  const auto& [a, b, c, d] = corners_;
  const Point twist = (d - c) - (b - a);
  MappedPoint mapped{a + xi * (b - a) + eta * (c - a) + xi * eta * twist, b - a + eta * twist,
                     c - a + xi * twist};
  if (!curvature_) return mapped;

  for (int side = 0; side < 4; ++side) {
    const bool along_xi = direction_of_side(side) == 0;
    const double across = along_xi ? eta : xi;
    const double blend = side % 2 == 1 ? across : 1 - across;
    const auto [offset, derivative] = departure(side, along_xi ? xi : eta);
    Point& d_along = along_xi ? mapped.d_xi : mapped.d_eta;
    Point& d_across = along_xi ? mapped.d_eta : mapped.d_xi;
    mapped.position = mapped.position + blend * offset;
    d_along = d_along + blend * derivative;
    d_across = d_across + (side % 2 == 1 ? 1 : -1) * offset;
  }
  const Point bubble = 16 * curvature_->centre_offset;
  mapped.position = mapped.position + xi * (1 - xi) * eta * (1 - eta) * bubble;
  mapped.d_xi = mapped.d_xi + (1 - 2 * xi) * eta * (1 - eta) * bubble;
  mapped.d_eta = mapped.d_eta + xi * (1 - xi) * (1 - 2 * eta) * bubble;
  return mapped;
}

std::optional<Point> CellMap::invert(Point position) const {
  const double size = diameter();
  if (!(length(position - corners_[0]) < 3 * size)) return std::nullopt;
  // Newton's method, kept inside the square, where the map is regular.
  Point reference{0.5, 0.5};
  for (int step = 0; step < 60; ++step) {
    const MappedPoint mapped = (*this)(reference);
    const double determinant = cross(mapped.d_xi, mapped.d_eta);
    if (!(determinant > 0)) break;
    const Point miss = position - mapped.position;
    reference = {std::clamp(reference.x + cross(miss, mapped.d_eta) / determinant, 0., 1.),
                 std::clamp(reference.y + cross(mapped.d_xi, miss) / determinant, 0., 1.)};
  }
  const double miss = length((*this)(reference).position - position);
  if (miss > 1e-9 * size + 1e-15 * length(position)) return std::nullopt;
  return reference;
}

double CellMap::diameter() const {
  return std::max(length(corners_[3] - corners_[0]), length(corners_[2] - corners_[1]));
}

bool CellMap::is_axis_parallel() const {
  const auto& [a, b, c, d] = corners_;
  return !curvature_ && a.y == b.y && c.y == d.y && a.x == c.x && b.x == d.x;
}

bool CellMap::is_valid() const {
  const int n = curvature_ ? 8 : 2;  // a bilinear map's determinant is linear
  for (int j = 0; j <= n; ++j) {
    for (int i = 0; i <= n; ++i) {
      const MappedPoint mapped = (*this)({1. * i / n, 1. * j / n});
      const double rounding = 1e-12 * length(mapped.d_xi) * length(mapped.d_eta);
      const bool at_corner = i % n == 0 && j % n == 0;  // a straight angle is allowed
      if (!(cross(mapped.d_xi, mapped.d_eta) > (at_corner ? -rounding : rounding))) return false;
    }
  }
  return true;
}

}  // namespace pudwr::detail
