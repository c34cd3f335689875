// Undoes refinements of a forest.
#pragma once

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

/// The coarsest forest that has at least the given depth at each old leaf. A merged leaf has the
/// highest degrees of its parts. Only the coarse mesh's vertices keep their numbers.
Forest coarsened(const Forest& forest, std::span<const int> depths);

}  // namespace pudwr::detail
