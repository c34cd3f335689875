// Confines goals to the region of their fields. A field counts as 0 outside its region, and in a
// maximum, a threshold or a point value that 0 could be mistaken for a result.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Restricts each maximum, minimum or integral with a threshold that has no tag to the region of
/// its fields, if they all live on the same one. Throws InputError for a point value outside that
/// region.
SymbolicExpression on_regions_of_fields(const Statement& statement, const SymbolicExpression& goal);

}  // namespace pudwr::detail
