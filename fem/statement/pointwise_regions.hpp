// Pointwise regions: if the mesh does not follow the border of a region, the condition that defines
// the region is evaluated at each quadrature point instead.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// Replaces pointwise regions by their conditions, also as domains of integration. Throws
/// InputError for a use that needs whole cells.
SymbolicExpression with_pointwise_regions(const Statement& statement,
                                          const SymbolicExpression& expression);

/// Throws InputError if the tag is a pointwise region. `use` names, for the message, what needs
/// whole cells.
void require_whole_cells(const Statement& statement, const std::string& tag,
                         const std::string& use);

}  // namespace pudwr::detail
