#include "fem/drawing/sketch.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace pudwr::detail {
namespace {

/// The distinct segments that remain when their ends are snapped to an n by n grid over the box.
std::vector<Point> snapped(const std::vector<Point>& ends, const BoundingBox& box, int n) {
  using GridPoint = std::pair<long, long>;
  const Point step = 1. / n * box.size();
  const auto nearest = [&](Point p) {
    return GridPoint{std::lround((p.x - box.low.x) / step.x),
                     std::lround((p.y - box.low.y) / step.y)};
  };
  std::set<std::pair<GridPoint, GridPoint>> distinct;
  for (std::size_t i = 0; i < ends.size(); i += 2) {
    const GridPoint a = nearest(ends[i]);
    const GridPoint b = nearest(ends[i + 1]);
    if (a != b) distinct.emplace(std::min(a, b), std::max(a, b));
  }
  std::vector<Point> result;
  for (const auto& [a, b] : distinct) {
    for (const auto& [i, j] : {a, b}) {
      result.push_back(box.low +
                       Point{static_cast<double>(i) * step.x, static_cast<double>(j) * step.y});
    }
  }
  return result;
}

}  // namespace

BoundingBox picture_box(const CoarseMesh& mesh) {
  BoundingBox box;
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (!mesh.on_boundary(side)) continue;
    for (const Point point : points_along(mesh, side)) box.add(point);
  }
  return box;
}

std::vector<Point> points_along(const CoarseMesh& mesh, Index side) {
  const CellMap& map = mesh.cells[side / 4].map;
  const int pieces = !map.is_curved() ? 1 : mesh.cells.size() < 1000 ? 16 : 4;
  std::vector<Point> points;
  for (int i = 0; i <= pieces; ++i) points.push_back(map.on_side(side % 4, 1. * i / pieces));
  return points;
}

std::vector<Point> segments_of(const CoarseMesh& mesh, const std::vector<Index>& sides,
                               std::size_t max_count) {
  std::vector<Point> ends;
  for (const Index side : sides) {
    std::vector<Point> points = points_along(mesh, side);
    if (!is_walked_forwards(side)) std::ranges::reverse(points);
    for (std::size_t i = 1; i < points.size(); ++i) {
      ends.insert(ends.end(), {points[i - 1], points[i]});
    }
  }
  for (int n = 1024; ends.size() / 2 > max_count && n > 1; n /= 2) {
    ends = snapped(ends, picture_box(mesh), n);
  }
  return ends;
}

std::vector<Index> sides_to_draw(const CoarseMesh& mesh, const Tag& tag) {
  std::vector<Index> sides;
  for (const Index member : tag.members) {
    if (tag.kind == Tag::Kind::lines && mesh.opposite[member] < member) sides.push_back(member);
    if (tag.kind != Tag::Kind::region) continue;
    for (Index side = 4 * member; side < 4 * member + 4; ++side) {
      if (mesh.on_boundary(side) ||
          !std::ranges::binary_search(tag.members, mesh.opposite[side] / 4)) {
        sides.push_back(side);
      }
    }
  }
  return sides;
}

std::string describe_tag(const CoarseMesh& mesh, const Tag& tag) {
  const std::string number = tag.name.empty() || tag.number.empty() ? "" : " (" + tag.number + ")";
  const bool is_lines = tag.kind == Tag::Kind::lines;
  const std::size_t count = is_lines ? sides_to_draw(mesh, tag).size() : tag.members.size();
  const char* what = is_lines ? " edge" : tag.kind == Tag::Kind::region ? " cell" : " point";
  return tag.title() + number + ": " + std::to_string(count) + what + (count == 1 ? "" : "s");
}

}  // namespace pudwr::detail
