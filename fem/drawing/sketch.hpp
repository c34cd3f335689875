// The lines and points of a coarse mesh and its tags, for drawing.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// The mesh's bounding box, with curved sides sampled just finely enough for a picture.
BoundingBox picture_box(const CoarseMesh& mesh);

/// The points along a side of a coarse cell, from end to end.
std::vector<Point> points_along(const CoarseMesh& mesh, Index side);

/// Straight segments along these sides, as pairs of ends, counterclockwise around their cells. If
/// there are more than `max_count`, the ends are snapped to a grid just coarse enough to merge
/// them.
std::vector<Point> segments_of(const CoarseMesh& mesh, const std::vector<Index>& sides,
                               std::size_t max_count);

/// A tag's lines, or the boundary of its region, with each edge once. Empty for a tag of points.
std::vector<Index> sides_to_draw(const CoarseMesh& mesh, const Tag& tag);

/// Such as "inlet (3): 12 edges".
std::string describe_tag(const CoarseMesh& mesh, const Tag& tag);

}  // namespace pudwr::detail
