// The mesh of a reference solve: that of a level, with some cells split.
#pragma once

#include "mesh/forest/forest.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// A reference solve sees only a part of the error: this is the least factor on what it sees.
inline constexpr double reference_safety = 3;

struct ReferenceMesh {
  std::shared_ptr<const Forest> forest;
  /// For each cell of the level: its whole error over what the reference solve sees of it, where
  /// that is known from the rate at a singularity; else 0. Empty if it is known nowhere.
  Vector tails{};
};

}  // namespace pudwr::detail
