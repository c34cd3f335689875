// Moves functions between spaces.
#pragma once

#include "fem/hp/space.hpp"

namespace pudwr::detail {

/// Interpolates into a space with the same components, of any degrees, on the same forest or on one
/// refined from it. Exact if that space contains the function.
Vector transfer(const Space& from, ConstView function, const Space& to);

}  // namespace pudwr::detail
