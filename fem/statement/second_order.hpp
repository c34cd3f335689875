// dt(dt(u)) is dt(w), for one more field w with the equation dt(u) = w.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Throws InputError for a second derivative, or an initial rate, that the residual gives no
/// meaning.
void add_rate_fields(Statement& statement);

}  // namespace pudwr::detail
