// How far a point may be from the one that was meant, going by the digits it was typed with.
#pragma once

#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// For x and for y, half a unit of the last digit, limited to a small fraction of the domain.
Point typing_tolerance(Point point, const BoundingBox& domain);

/// Whether a coordinate has so many digits that it may have been rounded, like 0.707. Coordinates
/// such as (1, 0.5) are taken as exact.
bool looks_rounded(Point point);

}  // namespace pudwr::detail
