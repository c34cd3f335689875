// Remeshes the domain of a coarse mesh so that the mesh also follows given curves. The tags are
// carried over.
#pragma once

#include <functional>
#include <optional>

#include "mesh/domain/curve_segment.hpp"
#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

struct CurveToFollow {
  CurveSegment segment;
  /// Whether the mesh must follow the segment near the parameter t. It is called once for each
  /// piece between two crossings. If it is not set, the whole segment is followed.
  std::function<bool(const CurveSegment&, double t)> is_needed{};
};

struct Remeshing {
  /// The curves may cross each other, and may leave the domain.
  std::vector<CurveToFollow> curves{};
  std::vector<Point> vertices{};
  /// If not empty, the name of a new tag for the sides on the curves.
  std::string tag{};
  /// Whether to remesh even if the mesh already has sides along all the curves.
  bool is_forced = false;
};

/// The new mesh. Returns nothing if the mesh follows the curves already, if there are too many
/// sides, or if the curves come too close to each other or to a tag for the mesher to keep them
/// apart.
std::optional<CoarseMesh> remeshed(const CoarseMesh& mesh, const Remeshing& wishes);

}  // namespace pudwr::detail
