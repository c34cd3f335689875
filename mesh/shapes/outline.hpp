// The shape that a built-in mesh fills. It is kept so that a curve can bend a whole side.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mesh/geometry/arc.hpp"

namespace pudwr::detail {

struct OutlineSide {
  std::string name;
  Point start;  // a side ends where the next one starts
  std::optional<Mesh::Curve> curve{};
};

struct Outline {
  enum class Kind {
    block,         // a quadrilateral cut into nx by ny cells; its sides start at the corner (0, 0)
    bent_block,    // the same, once all its cells follow its curved sides
    polygon,       // a polygon that can still be remeshed
    used_polygon,  // a polygon whose cells have been named or removed
  };
  Kind kind = Kind::polygon;
  std::vector<OutlineSide> sides;
  int nx = 0;
  int ny = 0;

  Index side_count() const { return static_cast<Index>(sides.size()); }
  Point end_of(Index side) const { return sides[(side + 1) % sides.size()].start; }
  /// The side with this name, in any case, or all of them for "boundary"; else none.
  std::vector<Index> sides_called(const std::string& tag) const;
  /// Records the curve on the sides it names, and moves their corners onto it.
  void bend(const Mesh::Curve& curve);
  /// The point on a side at the fraction t of the way between two of its points.
  Point between(Index side, Point from, Point to, double t) const;
  /// The derivative of between() by t, at `from`.
  Point tangent(Index side, Point from, Point to) const;
};

/// A closed polyline along an outline. Each point has the index of the outline's side that
/// continues from it. The polyline's segments are called links.
struct Chain {
  std::vector<Point> points;
  std::vector<Index> sides;

  Point point(std::size_t i) const { return points[i % points.size()]; }
  /// The signed area, negative if the chain runs clockwise.
  double area() const;
  /// Two links that cross or touch, other than neighbours at their common point, and where.
  struct Crossing {
    std::array<std::size_t, 2> links;
    Point position;
  };
  std::optional<Crossing> crossing() const;
};

/// The corners, and enough points on the arcs that no arc turns by more than `largest_turn` between
/// two.
Chain chain_along(const Outline& outline, double largest_turn);

}  // namespace pudwr::detail
