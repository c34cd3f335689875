// Removable singularities at a point, such as u/r on an axis.
#pragma once

#include "fem/form/scalar.hpp"
#include "pudwr/mesh.hpp"

namespace pudwr::detail {

struct Limit {
  SymbolicExpression value;
  /// For each quotient that was replaced: its numerator, which must vanish for the limit to be
  /// right, and the numerator's change over the length `size`.
  std::vector<std::array<SymbolicExpression, 2>> numerators;
};

/// Applies l'Hopital's rule to each quotient whose denominator, a formula of x and y, is zero at
/// the point up to round-off. `size` is that of the cells there.
Limit with_limit_at(const SymbolicExpression& expression, Point point, double size);

}  // namespace pudwr::detail
