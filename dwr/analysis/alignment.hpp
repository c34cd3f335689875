// Where a condition compares x or y with a constant, a cut along that line makes the data smooth on
// every cell again. That is worth more than any number of splits.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

/// A mesh of more cells than this is finer than most answers need.
inline constexpr Index coarse_mesh = 4000;

/// The statement's mesh, cut along those lines if its cells are parallel to the axes. The triangles
/// of a fine one are paired, but not across such lines.
std::shared_ptr<const CoarseMesh> aligned_mesh(const Statement& statement);

/// For each side of the coarse mesh: whether the domain, a region or the data end there, or
/// it leaves a corner or an end of such a wall, or a node where four or more cells lie on one side
/// of it.
std::vector<bool> walls_of(const Statement& statement);

}  // namespace pudwr::detail
