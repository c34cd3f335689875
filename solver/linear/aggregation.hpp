// Algebraic multigrid by smoothed aggregation (Vanek, Mandel and Brezina, Computing 56, 1996), for
// coarsening beyond the coarse mesh, where the geometric hierarchy ends. It handles one scalar
// field, with the constants as the near-null space.
#pragma once

#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

/// Returns the prolongation from a coarse space with about a ninth as many DoFs. The matrix must be
/// symmetric with a positive diagonal. A DoF without strong connections joins no aggregate, and is
/// left to the smoother.
TransferMatrix aggregate(const SparseMatrix& matrix);

}  // namespace pudwr::detail
