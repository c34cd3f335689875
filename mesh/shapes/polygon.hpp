// A polygon, whose sides may be arcs, as a shape.
#pragma once

#include "mesh/domain/overlay.hpp"
#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/shapes/outline.hpp"

namespace pudwr::detail {

/// An outline with more corners should be given as a spline, or meshed with Gmsh.
inline constexpr int max_polygon_corners = 1000;

/// Throws InputError unless `lower_left` lies below and to the left of `upper_right`.
void check_rectangle(Point lower_left, Point upper_right);

/// An outline with the sides "side1", "side2" and so on. A last corner that repeats the first is
/// dropped.
Outline polygon_outline(std::vector<Point> corners);

/// The shape inside the outline, with each side as a named part. Throws InputError if sides cross
/// or touch.
Figure figure_of(const Outline& outline);

/// Meshes the inside of the outline, with a tag for each side.
CoarseMesh mesh_polygon(const Outline& outline);

}  // namespace pudwr::detail
