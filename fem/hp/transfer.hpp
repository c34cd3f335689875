// Interpolates finite element functions from one space into another.
#pragma once

#include "fem/hp/space.hpp"

namespace pudwr::detail {

/// Interpolates a function into the space `to`, which has the same components, of any degrees, on
/// the same mesh or a refinement of it. The result is exact if `to` contains the function.
Vector transfer(const Space& from, ConstView function, const Space& to);

}  // namespace pudwr::detail
