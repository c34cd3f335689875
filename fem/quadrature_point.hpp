// A point of a quadrature rule in one cell, and the basis functions and integrands there.
#pragma once

#include <vector>

#include "fem/assembly.hpp"

namespace pudwr::detail {

struct QuadraturePoint {
  const Forest* forest;
  Index cell;
  Point reference;
  double weight;  // with the element of area or length
  Point normal{};

  /// The value, or the derivative by x or y, of each of the cell's basis functions. Those of other
  /// components than the symbol's are zero.
  Vector basis(const Space& space, Symbol symbol) const;
  double value_of(const Scalar& integrand, const Arguments& arguments) const;
};

/// For each cell, its points in a measure; none if it has no part in it.
std::vector<std::vector<QuadraturePoint>> quadrature_points(const Forest& forest,
                                                            const Measure& measure,
                                                            int gauss_points);

}  // namespace pudwr::detail
