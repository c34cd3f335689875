// A finite element function in one cell, evaluated at any point of a line through the cell.
#pragma once

#include "fem/form/scalar.hpp"
#include "fem/hp/space.hpp"

namespace pudwr::detail {

class CellFunction {
 public:
  /// The symbols are values and first derivatives of components. They must outlive this object.
  CellFunction(const Space& space, ConstView u, Index cell, const std::vector<Symbol>& symbols);

  /// The highest degree in either direction.
  int degree() const { return degree_; }
  /// Chooses the line along a reference direction on which the other coordinate is `place`.
  void choose_line(int direction, double place);
  /// Writes x, y and the symbols at a point of that line. Returns the determinant of the cell's
  /// map.
  double evaluate(double t, std::span<double> inputs);

 private:
  /// A component's value, or its derivative by xi or eta, in Legendre polynomials.
  struct Series {
    DenseMatrix in_cell;
    Vector on_line{};
  };

  double value_of(const Series& series) const;

  const Forest& forest_;
  const Leaf& leaf_;
  const std::vector<Symbol>& symbols_;
  std::vector<std::vector<Series>> series_;  // by symbol: the value, or both derivatives
  int degree_ = 0;
  int direction_ = 0;
  double place_ = 0;
  Vector polynomials_;
};

}  // namespace pudwr::detail
