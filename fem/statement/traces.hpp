// Handles products of gradients from both sides of an interface, which neither cell can evaluate
// alone. Each such gradient is replaced by a new trace field, its L2 projection on its region,
// whose value both cells can read. The exact solution is unchanged, and the estimator counts the
// new field's error like any other.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Adds the trace fields with their equations, and rewrites the residual and the goals to use them.
void add_trace_fields(Statement& statement);

}  // namespace pudwr::detail
