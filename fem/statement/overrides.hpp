// Where two Dirichlet entries meet, the later one holds.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Throws InputError if later entries override an entry everywhere with other values, which is
/// always a mistake.
void refuse_overridden_entries(const Statement& statement);

}  // namespace pudwr::detail
