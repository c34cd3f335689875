// Takes splits back.
#pragma once

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

/// The coarsest forest in which the place of each leaf has at least its given depth. A merged leaf
/// has the highest degrees of its parts. Only the coarse mesh's vertices keep their numbers.
Forest coarsened(const Forest& forest, std::span<const int> depths);

}  // namespace pudwr::detail
