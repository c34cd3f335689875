// A user's own error-weighting function (the paper's Definition in Section 5).
#pragma once

#include "dwr/symbolic/goals.hpp"

namespace pudwr::detail {

/// Throws InputError unless it is a formula of these goals' errors and values that is zero without
/// errors.
void require_weighting_function(const std::vector<Goal>& goals, const Expression& formula);

/// Its factors follow the function's gradient, scaled so that J_c(u2) - J_c(u) is its value.
CombinedGoal combined_by_formula(const std::vector<Goal>& goals, const Expression& formula,
                                 const Vector& differences, const Vector& values);

}  // namespace pudwr::detail
