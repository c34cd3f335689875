// How far a point may be from the one that was meant, going by the digits it was typed with.
#pragma once

#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// For x and for y, half a unit of the last digit, but no more than a trifle of the domain.
Point typing_tolerance(Point point, const BoundingBox& domain);

}  // namespace pudwr::detail
