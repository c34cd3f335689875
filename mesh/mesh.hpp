// A mesh of bilinear quadrilaterals: the quadtrees, and a position for each vertex.
#pragma once

#include <functional>

#include "mesh/bilinear_map.hpp"
#include "mesh/quadtree.hpp"

namespace pudwr::core {

/// A vertex in the middle of a coarser neighbour's edge.
struct HangingNode {
  Index vertex;
  std::array<Index, 2> ends;  // of that edge
};

/// A point, given by its cell and its place in the unit square.
struct Location {
  Index cell;
  Point reference;
};

class Mesh : public Quadtree {
 public:
  /// Each cell lists its vertices as lower left, lower right, upper left, upper right. Throws
  /// InputError if a cell is inverted or a vertex belongs to no cell.
  Mesh(std::vector<Point> vertices, const std::vector<Corners>& cells);

  /// Splits the marked cells into four, and as many others as the 2:1 balance needs.
  Mesh refined(const std::vector<std::size_t>& marked) const;
  Mesh refined_everywhere(int times = 1) const;

  Point position(Index vertex) const { return positions_[vertex]; }
  std::array<Point, 4> corners(Index cell) const;
  MappedPoint map(Index cell, Point reference) const {
    return bilinear_map(corners(cell), reference);
  }
  Point centre(Index cell) const { return map(cell, {0.5, 0.5}).position; }
  double area() const;

  bool is_on_boundary(Index cell, int side) const { return neighbours(cell, side).empty(); }
  std::vector<HangingNode> hanging_nodes() const;
  /// One of the cells that hold the point. Throws InputError if there is none.
  Location locate(Point point) const;

 private:
  Mesh(Quadtree tree, std::vector<Point> positions);

  std::vector<Point> positions_;
};

/// A rectangle in nx by ny cells. Those whose centres meet the condition `without` are left out.
Mesh rectangle(Point lower_left, Point upper_right, int nx, int ny,
               const std::function<bool(Point)>& without = nullptr);

}  // namespace pudwr::core
