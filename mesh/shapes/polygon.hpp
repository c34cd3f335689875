// A polygon, whose sides may be arcs, as a shape.
#pragma once

#include "mesh/domain/overlay.hpp"
#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/shapes/outline.hpp"

namespace pudwr::detail {

/// A finer outline is a job for a spline, or for Gmsh.
inline constexpr int max_polygon_corners = 1000;

/// Throws InputError unless the corners are in this order.
void check_rectangle(Point lower_left, Point upper_right);

/// An outline with the sides "side1", "side2" and so on. A last corner that repeats the first is
/// dropped.
Outline polygon_outline(std::vector<Point> corners);

/// Each side is a part. Throws InputError if sides cross or touch.
Figure figure_of(const Outline& outline);

/// The mesh of that figure, with a tag for each side.
CoarseMesh mesh_polygon(const Outline& outline);

}  // namespace pudwr::detail
