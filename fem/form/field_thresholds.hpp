// The conditions on a field in a formula, such as u > 1.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// The outermost inequalities in an integrand that depend on a field.
std::vector<SymbolicExpression> thresholds_in(const SymbolicExpression& integrand);

/// Moves the conditions inside a threshold out of it, so that each level-set function is smooth:
/// abs(u) < c becomes if(u < 0, -u < c, u < c). Each such move may double the thresholds.
SymbolicExpression with_smooth_thresholds(SymbolicExpression integrand);

}  // namespace pudwr::detail
