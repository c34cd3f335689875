// Rounds the corners of a figure, between lines and arcs alike.
#pragma once

#include <optional>

#include "mesh/domain/overlay.hpp"

namespace pudwr::detail {

/// Rounds all corners, or only the one nearest to `near`. Throws InputError if a fillet does not
/// fit.
Figure with_fillets(const Figure& figure, double radius, std::optional<Point> near);

}  // namespace pudwr::detail
