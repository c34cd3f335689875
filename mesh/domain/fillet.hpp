// Rounds the corners of a figure, between lines and arcs alike.
#pragma once

#include <optional>

#include "mesh/domain/overlay.hpp"

namespace pudwr::detail {

/// All corners, or the one nearest to a point. Throws InputError if a fillet does not fit.
Figure with_fillets(const Figure& figure, double radius, std::optional<Point> near);

}  // namespace pudwr::detail
