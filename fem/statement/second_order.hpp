// dt(dt(u)) is dt(w), for one more field w with the equation dt(u) = w.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Throws InputError for a second time derivative, or an initial rate, that does not fit the
/// residual.
void add_rate_fields(Statement& statement);

}  // namespace pudwr::detail
