// Eigenvalues of dense matrices, by LAPACK. They are stored by columns.
#pragma once

#include <array>
#include <complex>
#include <vector>

namespace pudwr::detail {

/// Returns the eigenvalues of a small complex matrix, and its unit eigenvectors as columns.
std::array<std::vector<std::complex<double>>, 2> eigenpairs_of(
    std::vector<std::complex<double>> matrix, int size);

/// The same for a symmetric tridiagonal matrix.
std::array<std::vector<double>, 2> tridiagonal_eigenpairs(std::vector<double> diagonal,
                                                          std::vector<double> subdiagonal);

/// Counts those of the pivot block of a symmetric front.
int count_negative_eigenvalues(const double* front, int size, int pivots);

}  // namespace pudwr::detail
