// Restricts goals to the region on which their fields are defined. A field counts as 0 outside its
// region, and a maximum, an inequality or a point value could mistake that 0 for a result.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Restricts each untagged maximum, minimum, or integral with a condition on a field, to the region
/// of its fields if they all have the same one. Throws InputError for a point value outside that
/// region.
SymbolicExpression on_regions_of_fields(const Statement& statement, const SymbolicExpression& goal);

}  // namespace pudwr::detail
