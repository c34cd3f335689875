// Evaluates a formula at a single point of a cell, without a compiled kernel.
#pragma once

#include "fem/kernel/arguments.hpp"

namespace pudwr::detail {

struct QuadraturePoint {
  const Forest* forest;
  Index cell;
  Point reference;
  double weight;  // includes the element of area or length
  Point normal{};

  /// The value, or the derivative by x or y, of each of the cell's basis functions. Those of other
  /// components than the symbol's are zero.
  Vector basis(const Space& space, Symbol symbol) const;
  double value_of(const SymbolicExpression& integrand, const Arguments& arguments) const;
};

}  // namespace pudwr::detail
