// Compares expressions by expanding them. Nothing is evaluated, so no term is missed because it is
// small at a sample point.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// Whether both expand to the same sum of products of powers of symbols, functions and conditions.
/// False if the expansion would have too many terms.
bool expand_alike(const SymbolicExpression& a, const SymbolicExpression& b);

}  // namespace pudwr::detail
