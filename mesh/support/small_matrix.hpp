// The inverse and the definiteness of small square matrices, computed by LAPACK.
#pragma once

#include <optional>

#include "mesh/support/vector.hpp"

namespace pudwr::detail {

using SmallMatrix = std::vector<Vector>;

/// Returns nothing if the matrix is singular or not finite.
std::optional<SmallMatrix> inverse_of(SmallMatrix a);
/// Whether x^T A x > 0 for every x but zero.
bool is_positive_definite(const SmallMatrix& a);

}  // namespace pudwr::detail
