// Aligns the coarse mesh with jumps in the data. Where a condition compares x or y with a constant,
// cutting the cells along that line makes the data smooth on every cell. Quadtree refinement alone
// would converge slowly.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// A coarse mesh with more cells than this is finer than most goals need, so its triangles are
/// merged in pairs into quadrilaterals.
inline constexpr Index coarse_mesh = 4000;

/// The statement's mesh, cut along the lines where the data jump, if its cells are parallel to the
/// axes. In a fine mesh of triangles, pairs of triangles are merged instead, but not across a jump.
std::shared_ptr<const CoarseMesh> aligned_mesh(const Statement& statement);

/// For each side of the coarse mesh: whether a thin layer can form there. Such sides are called
/// walls. They are the boundary, the borders of regions and the lines where the data jump. Also
/// included is every side that starts at a corner or an end of a wall, or at a node with four or
/// more cells on one side of the wall.
std::vector<bool> walls_of(const Statement& statement);

}  // namespace pudwr::detail
