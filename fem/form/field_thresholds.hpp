// The conditions on a field in a formula, such as u > 1.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// The outermost inequalities in an integrand that depend on a field.
std::vector<SymbolicExpression> thresholds_in(const SymbolicExpression& integrand);

/// Moves the conditions that are nested in an inequality out of it, so that both sides of each
/// inequality are smooth: abs(u) < c becomes if(u < 0, -u < c, u < c). Each move may double the
/// number of inequalities.
SymbolicExpression with_smooth_thresholds(SymbolicExpression integrand);

}  // namespace pudwr::detail
