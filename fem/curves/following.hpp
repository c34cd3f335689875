// Gives a problem a coarse mesh with sides along the curves at which its solution is not smooth, or
// has a thin layer: borders of conditions, ridges of steep data, and streamlines.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// The tag of the sides on those curves.
inline constexpr const char* followed_curves_tag = "followed curves";

/// The same problem on such a mesh, with a region in place of each condition that the mesh follows.
/// The statement is returned as it is if it has no such curves, if cuts along the axes are all that
/// it needs, or if the mesher fails.
Statement with_curves_followed(const Statement& statement);

}  // namespace pudwr::detail
