// The shape functions of one cell at a time, at its quadrature points. They are tabulated once on
// the unit square, and move_to maps them to a cell.
#pragma once

#include "fem/jet.hpp"
#include "fem/space.hpp"

namespace pudwr::core {

class CellValues {
 public:
  /// At the points of the space's Gauss rule. The space must outlive this object.
  explicit CellValues(const Space& space);
  /// At a single point of a cell, which is then point 0.
  CellValues(const Space& space, Location location);

  void move_to(Index cell);

  int point_count() const { return static_cast<int>(points_.size()); }
  Point position(int q) const { return points_[q].position; }
  /// The quadrature weight, times the determinant of the cell's map.
  double dx(int q) const { return points_[q].dx; }
  /// Shape function i at point q.
  Jet shape(int q, int i) const { return points_[q].shapes[i]; }
  /// The finite element function with these coefficients, one for each DoF, at point q.
  Jet function(int q, ConstView coefficients) const;

 private:
  struct QuadraturePoint {
    Point reference;  // these three are on the unit square
    double weight;
    std::vector<Jet> reference_shapes{};
    Point position{};  // and these three on the current cell
    double dx = 0;
    std::vector<Jet> shapes{};
  };

  void tabulate(Point reference, double weight);

  const Space& space_;
  Index cell_ = no_index;
  std::vector<QuadraturePoint> points_;
};

}  // namespace pudwr::core
