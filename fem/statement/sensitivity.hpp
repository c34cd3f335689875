// A sensitivity is one more field. The derivative w of the solution by a parameter p solves the
// equation differentiated by p, and the derivative of a goal is a goal of u and w together.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Adds a field w, with its equation and conditions, for each parameter of a sensitivity, and
/// rewrites the goals in terms of those fields.
void add_sensitivity_fields(Statement& statement);

}  // namespace pudwr::detail
