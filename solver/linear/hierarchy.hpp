// The coarse spaces of the multigrid method, and their Galerkin matrices.
#pragma once

#include "fem/hp/space.hpp"
#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

inline constexpr Index small_enough_to_factorise = 1500;

/// The prolongations of the multigrid hierarchy, finest first. The first coarse space is Q1 on the
/// same mesh. Each further one drops the finest vertices everywhere, until it is small enough to
/// factorise or coarsening stalls.
std::vector<TransferMatrix> make_prolongations(const Space& space);

/// The Galerkin coarse-grid matrix R A P, where the restriction R is the transpose of the
/// prolongation P.
SparseMatrix galerkin_product(const TransferMatrix& r, const SparseMatrix& a,
                              const TransferMatrix& p);

}  // namespace pudwr::detail
