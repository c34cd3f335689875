// Gmsh's element types, and the map that an element's nodes define.
#pragma once

#include "mesh/gmsh/gmsh.hpp"

namespace pudwr::detail {

struct ElementType {
  int corner_count;
  int order;
  int node_count;
};
/// Points, lines, triangles and quadrilaterals of every order, with or without inner nodes.
std::optional<ElementType> element_type(int gmsh_number);

/// A triangle's or quadrilateral's map at its full order, turned counterclockwise.
class ElementShape {
 public:
  ElementShape(const GmshElement& element, const std::vector<Point>& nodes);

  /// The node at corner i, counted counterclockwise and cyclically.
  Index corner(int i) const { return corners_[i % corner_count_]; }
  /// The map of a whole quadrilateral.
  const CellMap& whole() const { return square_; }
  /// The quadrilateral between a corner, the middles of its two sides, and the centre.
  CellMap part_at(int corner) const;

 private:
  Point& at(int i, int j) { return lattice_[(order_ + 1) * j + i]; }
  Point at(int i, int j) const { return lattice_[(order_ + 1) * j + i]; }
  void fill_square();
  void fill_triangle();
  Point on_triangle(Point reference) const;

  int corner_count_;
  int order_;
  std::array<Index, 4> corners_{};
  std::vector<Point> lattice_;  // x runs fastest; a triangle has the places with i + j <= order
  CellMap square_;
};

}  // namespace pudwr::detail
