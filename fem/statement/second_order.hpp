// Reduces second time derivatives to first order: dt(dt(u)) becomes dt(w), where w is a new field
// with the equation dt(u) = w.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Adds the fields w and their equations. Throws InputError if a goal uses dt(dt(u)), or an initial
/// dt(u) is given, but the residual has no dt(dt(u)).
void add_rate_fields(Statement& statement);

}  // namespace pudwr::detail
