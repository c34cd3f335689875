// A product of gradients from both sides of an interface belongs to neither cell. Each such
// gradient is replaced by one more field, its L2 projection on its region. The exact solution is
// the same, both cells have that field's value, and the estimator counts its error like any other.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Adds those fields with their equations, and rewrites the residual and the goals in them.
void add_trace_fields(Statement& statement);

}  // namespace pudwr::detail
