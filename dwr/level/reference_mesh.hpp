// The mesh of a reference solve: that of a level, with some cells split.
#pragma once

#include "mesh/forest/forest.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// A reference solve reveals only a part of the error, so the change that it finds is multiplied by
/// at least this factor.
inline constexpr double reference_safety = 3;

struct ReferenceMesh {
  std::shared_ptr<const Forest> forest;
  /// For each cell of the level: its total error divided by the part that the reference solve
  /// reveals. This ratio is known only at a singularity with a measured convergence rate, and is 0
  /// elsewhere. May be empty.
  Vector tails{};
};

}  // namespace pudwr::detail
