// The sparse matrix-vector product for the grid transfers of multigrid.
#pragma once

#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

/// y = start + A x. The start may be y itself.
void add_product(const TransferMatrix& a, const double* x, const double* start, double* y);

}  // namespace pudwr::detail
