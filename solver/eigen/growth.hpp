// Finds how fast solutions of M u' + A u = 0 can grow, from the eigenvalues with a positive real
// part. M may be singular, as in a problem with a pressure.
#pragma once

#include <complex>

#include "fem/kernel/cell_matrices.hpp"

namespace pudwr::detail {

/// The growth rates lambda of the modes exp(lambda t) with Re(lambda) > `slowest`. For a symmetric
/// problem, returns only an upper bound on the largest rate. Otherwise returns the rates that
/// Arnoldi's method finds near shifts from `first_shift` upwards, which covers rates up to about a
/// million times `first_shift`.
std::vector<std::complex<double>> growing_rates(const CellMatrices& a, const CellMatrices& m,
                                                double slowest, double first_shift);

}  // namespace pudwr::detail
