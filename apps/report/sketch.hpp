// The lines and points of a coarse mesh and its tags, for drawing.
#pragma once

#include "mesh/coarse_mesh.hpp"
#include "mesh/plane.hpp"

namespace pudwr::app {

/// The smallest box round the mesh, to a picture's accuracy.
detail::BoundingBox picture_box(const detail::CoarseMesh& mesh);

/// The points along a side of a coarse cell, from end to end.
std::vector<Point> points_along(const detail::CoarseMesh& mesh, detail::Index side);

/// Straight pieces of these sides, as their ends in pairs. If they are more than `max_count`, their
/// ends move to a grid that is just coarse enough, on which many fall together.
std::vector<Point> segments_of(const detail::CoarseMesh& mesh,
                               const std::vector<detail::Index>& sides, std::size_t max_count);

/// A tag's lines, or the rim of its region, with each edge once. Points have none.
std::vector<detail::Index> sides_to_draw(const detail::CoarseMesh& mesh, const detail::Tag& tag);

/// x and y from the box's lower corner, lest a far origin eat the digits, in units of its width.
std::vector<float> short_coordinates(const std::vector<Point>& points,
                                     const detail::BoundingBox& box);

}  // namespace pudwr::app
