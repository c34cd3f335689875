// The coarse spaces of the multigrid method, and their Galerkin matrices.
#pragma once

#include "fem/hp/space.hpp"
#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

inline constexpr Index small_enough_to_factorise = 1500;

/// The prolongations between ever smaller subspaces, finest first: from Q1 on the same mesh, then
/// from Q1 without its finest vertices everywhere, until a factorisation is cheaper.
std::vector<TransferMatrix> make_prolongations(const Space& space);

/// R A P, where R is the transpose of P.
SparseMatrix galerkin_product(const TransferMatrix& r, const SparseMatrix& a,
                              const TransferMatrix& p);

}  // namespace pudwr::detail
