// Matrices of a few rows.
#pragma once

#include <optional>

#include "mesh/support/vector.hpp"

namespace pudwr::detail {

using SmallMatrix = std::vector<Vector>;

/// By Gauss and Jordan. Without `pivots` it also tells whether the matrix is positive definite.
std::optional<SmallMatrix> inverse_of(SmallMatrix a, bool pivots = true);

}  // namespace pudwr::detail
