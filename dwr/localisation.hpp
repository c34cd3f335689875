// From vertices to cells (the paper's Section 4, after Richter and Wick). The hat functions psi_i
// add up to 1, so a weighted residual rho(w) is the sum of the vertices' shares rho(w psi_i).
#pragma once

#include "mesh/mesh.hpp"
#include "mesh/vector.hpp"

namespace pudwr::core {

/// Takes shares that were summed cell by cell, with the shape function of each corner, and makes
/// them those of the continuous hat functions. Their sum stays the same.
void hand_over_hanging_shares(const Mesh& mesh, Vector& by_vertex);

/// An indicator for each cell: the size of each vertex's share is divided equally among the cells
/// that have it as a corner.
Vector share_among_cells(const Mesh& mesh, const Vector& by_vertex);

}  // namespace pudwr::core
