// A region whose border the mesh does not follow is its condition, evaluated point by point.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Replaces such regions by their conditions, also as domains of integration. Throws InputError for
/// a use that needs whole cells.
SymbolicExpression with_pointwise_regions(const Statement& statement,
                                          const SymbolicExpression& expression);

/// Throws InputError if the tag is such a region. `use` says what needs whole cells.
void require_whole_cells(const Statement& statement, const std::string& tag,
                         const std::string& use);

}  // namespace pudwr::detail
