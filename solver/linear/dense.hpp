// Eigenvalues of dense matrices, by LAPACK. They are stored by columns.
#pragma once

#include <array>
#include <complex>
#include <vector>

namespace pudwr::detail {

/// Of a small complex matrix: its eigenvalues, and column by column its unit eigenvectors.
std::array<std::vector<std::complex<double>>, 2> eigenpairs_of(
    std::vector<std::complex<double>> matrix, int size);

/// Of the pivots' block of a symmetric front.
int count_negative_eigenvalues(const double* front, int size, int pivots);

}  // namespace pudwr::detail
