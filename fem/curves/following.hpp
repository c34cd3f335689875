// Remeshes a problem's domain so that coarse cell sides lie along the curves at which the solution
// is not smooth or has a thin layer: borders of conditions, ridges of steep data, and streamlines.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// The tag of the mesh sides that lie on the followed curves.
inline constexpr const char* followed_curves_tag = "followed curves";

/// Returns the problem on a mesh that follows its curves, with each followed condition replaced by
/// a mesh region. The problem is returned unchanged if it has no such curves, if cuts parallel to
/// the axes are enough, or if the mesher fails.
Statement with_curves_followed(const Statement& statement);

}  // namespace pudwr::detail
