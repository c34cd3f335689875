// A field on a region counts as 0 outside it. In an extreme, a threshold or a point value, that 0
// would pass for a result.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// If all fields in an extreme, or in an integral with a threshold, live on one region, and no tag
/// is given, it is taken over that region. Throws InputError for a point value outside the region.
SymbolicExpression on_regions_of_fields(const Statement& statement, const SymbolicExpression& goal);

}  // namespace pudwr::detail
