// The nodes of a polygon's mesh while it is being made. Those on the boundary form a ring.
#pragma once

#include "mesh/shapes/outline.hpp"

namespace pudwr::detail {

class PolygonNodes {
 public:
  /// The chain runs counterclockwise. The outline must outlive this.
  PolygonNodes(const Outline& outline, const Chain& chain);

  Index count() const { return static_cast<Index>(nodes_.size()); }
  Point operator[](Index node) const { return nodes_[node].position; }
  /// The next node along the boundary, and the side that leads there; no_index inside.
  Index next(Index node) const { return nodes_[node].next; }
  Index side(Index node) const { return nodes_[node].side; }
  const Outline& outline() const { return *outline_; }

  /// The tangent with which an edge leaves `from`, about as long as the edge.
  Point direction(Index from, Index to) const;
  /// The interior angle, from 0 to 2 pi, of a counterclockwise cell with these three consecutive
  /// corners.
  double angle(Index before, Index corner, Index after) const;
  /// The point at the fraction t of the boundary edge that starts at this node.
  Point along_boundary(Index from, double t) const;
  /// The start of the boundary edge that is a periodic image of this one, or no_index.
  Index twin(Index from) const;

  Index add_inside(Point position);
  Index add_after(Index from, Point position);
  void move(Index node, Point position) { nodes_[node].position = position; }

 private:
  struct RingNode {
    Point position;
    Index next = no_index;
    Index side = no_index;
  };
  const Outline* outline_;
  std::vector<RingNode> nodes_;
};

}  // namespace pudwr::detail
