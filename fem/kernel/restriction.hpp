// Transfers that the checks and multigrid need besides that to a finer space.
#pragma once

#include "fem/sparse_matrix.hpp"
#include "fem/transfer.hpp"

namespace pudwr::detail {

/// Interpolates into a space on a forest that `from`'s was refined from.
Vector coarsen(const Space& from, ConstView function, const Space& to);

/// The matrix of `transfer` between the free unknowns, for two spaces on one forest.
TransferMatrix embedding(const Space& from, const Space& to);

}  // namespace pudwr::detail
