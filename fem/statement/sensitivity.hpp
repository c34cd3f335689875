// Computes sensitivities by the tangent equation. The derivative w of the solution with respect to
// a parameter p is one more field, which solves the equation differentiated by p. The derivative of
// a goal is then a goal of u and w.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Adds a field w, with its equation and conditions, for each parameter of a sensitivity, and
/// rewrites the goals in terms of those fields.
void add_sensitivity_fields(Statement& statement);

}  // namespace pudwr::detail
