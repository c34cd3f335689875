// The invariants of a forest, checked against its geometry.
#pragma once

#include <string>

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

/// The first broken invariant, or nothing: leaves tile their roots in order, shared vertices have
/// one position, and neighbours are mutual and at most one level apart.
std::string find_defect(const Forest& forest);

}  // namespace pudwr::detail
