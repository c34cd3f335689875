// A finite element function in one cell, evaluated at any point of a line through the cell.
#pragma once

#include "fem/form/scalar.hpp"
#include "fem/hp/space.hpp"

namespace pudwr::detail {

class CellFunction {
 public:
  /// Each symbol is a component's value or first derivative. `symbols` must outlive this object.
  CellFunction(const Space& space, ConstView u, Index cell, const std::vector<Symbol>& symbols);

  /// The highest degree in either direction.
  int degree() const { return degree_; }
  /// Selects the line that runs along the reference direction `direction` (0 for xi, 1 for eta),
  /// with the other reference coordinate equal to `place`.
  void choose_line(int direction, double place);
  /// Writes x, y and the symbols' values at position t on the selected line into `inputs`. Returns
  /// the Jacobian determinant of the cell's map there.
  double evaluate(double t, std::span<double> inputs);

 private:
  /// A component's value, or its xi or eta derivative, as a Legendre series on the cell and on the
  /// selected line.
  struct Series {
    DenseMatrix in_cell;
    Vector on_line{};
  };

  double value_of(const Series& series) const;

  const Forest& forest_;
  const Leaf& leaf_;
  const std::vector<Symbol>& symbols_;
  std::vector<std::vector<Series>> series_;  // for each symbol: the value, or both derivatives
  int degree_ = 0;
  int direction_ = 0;
  double place_ = 0;
  Vector polynomials_;
};

}  // namespace pudwr::detail
