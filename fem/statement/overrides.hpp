// Where two Dirichlet conditions cover the same place, the later one applies.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Throws InputError if later Dirichlet conditions override an earlier one everywhere with other
/// values, which is always a mistake.
void refuse_overridden_entries(const Statement& statement);

}  // namespace pudwr::detail
