#include "fem/cell_values.hpp"

#include "fem/element.hpp"

namespace pudwr::core {

CellValues::CellValues(const Space& space) : space_(space) {
  const QuadratureRule& rule = space.quadrature();
  for (int j = 0; j < rule.point_count; ++j) {
    for (int i = 0; i < rule.point_count; ++i) {
      tabulate({rule.points[i], rule.points[j]}, rule.weights[i] * rule.weights[j]);
    }
  }
}

CellValues::CellValues(const Space& space, Location location) : space_(space) {
  tabulate(location.reference, 1);
  move_to(location.cell);
}

// Shape function (i, j) is the product of basis function i in xi and basis function j in eta.
void CellValues::tabulate(Point reference, double weight) {
  const int k = space_.degree();
  const std::array coordinates{reference.x, reference.y};
  const DenseMatrix values = basis_values(k, coordinates);
  const DenseMatrix slopes = basis_derivatives(k, coordinates);
  QuadraturePoint point{reference, weight};
  for (int j = 0; j <= k; ++j) {
    for (int i = 0; i <= k; ++i) {
      const Jet in_xi{values(0, i), {slopes(0, i), 0}};
      const Jet in_eta{values(1, j), {0, slopes(1, j)}};
      point.reference_shapes.push_back(in_xi * in_eta);
    }
  }
  point.shapes = point.reference_shapes;
  points_.push_back(std::move(point));
}

void CellValues::move_to(Index cell) {
  cell_ = cell;
  const std::array<Point, 4> corners = space_.mesh().corners(cell);
  for (QuadraturePoint& point : points_) {
    const auto [position, d_xi, d_eta] = bilinear_map(corners, point.reference);
    const double determinant = cross(d_xi, d_eta);
    point.position = position;
    point.dx = point.weight * determinant;
    // The chain rule. The gradients of xi and eta are the rows of the inverse of the map's
    // Jacobian.
    const Point grad_xi = 1 / determinant * Point{d_eta.y, -d_eta.x};
    const Point grad_eta = 1 / determinant * Point{-d_xi.y, d_xi.x};
    for (std::size_t i = 0; i < point.shapes.size(); ++i) {
      const auto [by_xi, by_eta] = point.reference_shapes[i].gradient;
      point.shapes[i].gradient = by_xi * grad_xi + by_eta * grad_eta;
    }
  }
}

Jet CellValues::function(int q, ConstView coefficients) const {
  const std::span<const Index> dofs = space_.dofs_of(cell_);
  Jet total;
  for (int i = 0; i < std::ssize(dofs); ++i) total = total + coefficients[dofs[i]] * shape(q, i);
  return total;
}

}  // namespace pudwr::core
