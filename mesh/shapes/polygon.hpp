// Meshes a polygon, whose sides may be arcs, with few and well-shaped quadrilaterals.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/shapes/outline.hpp"

namespace pudwr::detail {

/// Meshing time grows with the square of the corner count; a finer outline is a job for Gmsh.
inline constexpr int max_polygon_corners = 1000;

/// Throws InputError unless the corners are in this order.
void check_rectangle(Point lower_left, Point upper_right);

/// An outline with the sides "side1", "side2" and so on. A last corner that repeats the first is
/// dropped.
Outline polygon_outline(std::vector<Point> corners);

/// Throws InputError if links of this chain along the outline cross or touch.
void refuse_crossing(const Outline& outline, const Chain& chain);

/// Each side becomes a tag, and twins become periodic. Throws InputError if sides cross or touch.
CoarseMesh mesh_polygon(const Outline& outline);

}  // namespace pudwr::detail
