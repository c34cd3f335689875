// Transfers that the checks and multigrid need besides that to a finer space.
#pragma once

#include "fem/hp/sparse_matrix.hpp"
#include "fem/hp/transfer.hpp"
#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

/// Interpolates into a space on a forest that `from`'s was refined from.
Vector coarsen(const Space& from, ConstView function, const Space& to);

/// The same space with each degree above 1 lowered by one.
Space one_degree_lower(const Space& space);

/// Row j holds the slots in `to` of the function that is 1 at slot j of `from` and 0 at the others.
/// Without a cell, it is that of one with no constraints.
DenseMatrix cell_embedding(const Space& from, const Space& to, Degrees extra, Index cell);

/// The matrix of `transfer` between the free unknowns, for two spaces on one forest.
TransferMatrix embedding(const Space& from, const Space& to);

/// Interpolates between forests on two meshes that were cut from one, into these parts. It is exact
/// only where `to` is the finer, and so serves for a first guess.
Vector transfer_across(const Space& from, const std::vector<CellPart>& from_parts,
                       ConstView function, const Space& to, const std::vector<CellPart>& to_parts);

}  // namespace pudwr::detail
