// Reads [constraints]. An entry is `name = a >= b` or `name = a <= b`, followed by `on tag, tag`
// unless it applies everywhere.
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/problem.hpp"

namespace pudwr::app {

/// Defines each constraint's name as its Lagrange multiplier. Call this before the equation is
/// read.
void define_multipliers(const Document& document, Scope& scope);
void read_constraints(const Document& document, Scope& scope, Problem& problem);

}  // namespace pudwr::app
