// Estimates how much the user rounded a point's coordinates, from the number of digits typed.
#pragma once

#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// The tolerances in x and y: half a unit of the last typed digit, but at most a small fraction of
/// the domain's size.
Point typing_tolerance(Point point, const BoundingBox& domain);

/// Whether a coordinate has so many digits that it may have been rounded, like 0.707. Coordinates
/// such as (1, 0.5) are taken as exact.
bool looks_rounded(Point point);

}  // namespace pudwr::detail
