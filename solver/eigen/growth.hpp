// How fast a solution of M u' + A u = 0 can grow: the eigenvalues with a positive real part. M may
// be singular, as with a pressure.
#pragma once

#include <complex>

#include "fem/kernel/cell_matrices.hpp"

namespace pudwr::detail {

/// The rates lambda of the modes exp(lambda t) whose real part is above `slowest`. For a symmetric
/// problem it returns a bound on the largest. Otherwise it returns those that Arnoldi's method
/// finds around shifts from `first_shift` upwards, which reach about a million times that.
std::vector<std::complex<double>> growing_rates(const CellMatrices& a, const CellMatrices& m,
                                                double slowest, double first_shift);

}  // namespace pudwr::detail
