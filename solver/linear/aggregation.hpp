// Coarsening below the coarse mesh, where the quadtrees end: smoothed aggregation (Vanek, Mandel
// and Brezina, Computing 56, 1996). It is for one scalar field, whose smoothest function is 1.
#pragma once

#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

/// Returns the prolongation from about a ninth as many DoFs, for a symmetric matrix with a positive
/// diagonal. A DoF without strong connections is left to the smoother.
TransferMatrix aggregate(const SparseMatrix& matrix);

}  // namespace pudwr::detail
