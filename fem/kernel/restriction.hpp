// Transfers for the error checks and multigrid, other than interpolation into a finer space.
#pragma once

#include "fem/hp/sparse_matrix.hpp"
#include "fem/hp/transfer.hpp"
#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

/// Interpolates a function into `to`, a space on a coarser mesh from which the mesh of `from` was
/// refined.
Vector coarsen(const Space& from, ConstView function, const Space& to);

/// The same space with each degree above 1 lowered by one.
Space one_degree_lower(const Space& space);

/// Row j holds the local DoF values in `to` of the local basis function j of `from`. If no cell is
/// given, the matrix is that of a cell without constraints.
DenseMatrix cell_embedding(const Space& from, const Space& to, Degrees extra, Index cell);

/// The matrix of `transfer` between the free unknowns, for two spaces on one forest.
TransferMatrix embedding(const Space& from, const Space& to);

/// Interpolates between meshes whose coarse meshes are different subdivisions of one mesh,
/// described by `from_parts` and `to_parts`. It is exact only where `to` is finer, so use the
/// result as an initial guess.
Vector transfer_across(const Space& from, const std::vector<CellPart>& from_parts,
                       ConstView function, const Space& to, const std::vector<CellPart>& to_parts);

}  // namespace pudwr::detail
