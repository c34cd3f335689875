// Compares expressions by multiplying them out. Nothing is evaluated, so no term can hide because
// it is small where one happens to look.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

/// Whether both are the same sum of products of powers of symbols, functions and conditions. It
/// says no where they would expand to too many terms.
bool expand_alike(const Scalar& a, const Scalar& b);

}  // namespace pudwr::detail
