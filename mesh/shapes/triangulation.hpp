// A constrained Delaunay triangulation of a polygon, refined after Ruppert.
#pragma once

#include <unordered_map>

#include "mesh/shapes/polygon_nodes.hpp"

namespace pudwr::detail {

class Triangulation {
 public:
  using Triangle = std::array<Index, 3>;  // counterclockwise

  /// The ring must not cross itself. The result is empty if round-off prevents a triangulation.
  explicit Triangulation(PolygonNodes ring);

  /// Adds up to `budget` nodes, to remove angles below `smallest_angle`. A node at which a boundary
  /// edge subtends more than `widest_view` is projected onto that edge, which makes rectangles.
  void refine(double smallest_angle, double widest_view, Index budget);

  const PolygonNodes& nodes() const { return nodes_; }
  const std::vector<Triangle>& triangles() const { return triangles_; }
  /// The triangle to the left of an edge, or no_index.
  Index left_of(Index from, Index to) const;
  /// The third corner of the triangle to the left of an edge.
  Index apex(Index from, Index to) const;

 private:
  using Edges = std::vector<std::array<Index, 2>>;
  void clip_ears();
  /// Replaces a triangle, or adds one for no_index.
  void put(Index place, const Triangle& triangle);
  void flip_until_delaunay(Edges suspects);
  bool improve(Index triangle, double smallest_angle, double widest_view);
  bool is_poor(const Triangle& triangle, double smallest_angle) const;
  bool insert_circumcentre(Index triangle);
  bool drop_perpendicular(Index from);
  bool split_with_twin(Index from, double t, Point position);
  bool can_split(Index from, Point position) const;
  void split(Index from, Point position);

  PolygonNodes nodes_;
  std::vector<Triangle> triangles_;
  std::unordered_map<std::int64_t, Index> left_of_;
};

}  // namespace pudwr::detail
