// The lines and points of a coarse mesh and its tags, for drawing.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// The smallest box round the mesh, to a picture's accuracy.
BoundingBox picture_box(const CoarseMesh& mesh);

/// The points along a side of a coarse cell, from end to end.
std::vector<Point> points_along(const CoarseMesh& mesh, Index side);

/// Straight pieces of these sides, as their ends in pairs, counterclockwise round their cells. If
/// they are more than `max_count`, their ends move to a grid that is just coarse enough, on which
/// many fall together.
std::vector<Point> segments_of(const CoarseMesh& mesh, const std::vector<Index>& sides,
                               std::size_t max_count);

/// A tag's lines, or the rim of its region, with each edge once. Points have none.
std::vector<Index> sides_to_draw(const CoarseMesh& mesh, const Tag& tag);

/// Such as "inlet (3): 12 edges".
std::string describe_tag(const CoarseMesh& mesh, const Tag& tag);

}  // namespace pudwr::detail
