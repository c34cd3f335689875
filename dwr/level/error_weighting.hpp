// A user-defined function that combines the errors of several goals (the error-weighting function
// of the paper's Section 5).
#pragma once

#include "dwr/symbolic/goals.hpp"
#include "pudwr/expression.hpp"

namespace pudwr::detail {

/// Throws InputError unless the formula depends only on these goals' errors and values, and
/// vanishes when all errors do.
void require_weighting_function(const std::vector<Goal>& goals, const Expression& formula);

/// The combined goal J_c for a user's weighting function. The goals' factors are the function's
/// gradient, scaled so that J_c(u2) - J_c(u) equals the function's value.
CombinedGoal combined_by_formula(const std::vector<Goal>& goals, const Expression& formula,
                                 const Vector& differences, const Vector& values);

}  // namespace pudwr::detail
