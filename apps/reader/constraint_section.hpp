// [constraints]: name = a >= b, or <=, with `on tag, tag` at its end unless it holds everywhere.
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/problem.hpp"

namespace pudwr::app {

/// Makes each constraint's name stand for its multiplier. Call this before the equation is read.
void define_multipliers(const Document& document, Scope& scope);
void read_constraints(const Document& document, Scope& scope, Problem& problem);

}  // namespace pudwr::app
