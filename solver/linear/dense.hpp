// The dense kernels of a frontal solver, by LAPACK and the BLAS. Matrices are stored by columns.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "mesh/support/buffer.hpp"

namespace pudwr::detail {

/// What remains of a front once its first unknowns are eliminated: D P F = L U on those.
struct Elimination {
  /// Both have a column for each pivot and a row for each unknown. Cholesky's has no `upper`.
  Buffer<double> lower;
  Buffer<double> upper;  // transposed
  std::vector<int> swaps;
  std::vector<double> row_scales;

  /// Each takes the front's part of a vector, through the first or the second factor.
  void forward(std::span<double> x, int pivots, bool transpose) const;
  void backward(std::span<double> x, int pivots, bool transpose) const;
};

/// These leave the Schur complement in the rest of the front, and return false if they break down.
/// Cholesky's reads and writes the lower triangle only.
bool eliminate_by_cholesky(double* front, int size, int pivots, Elimination& result);
bool eliminate_by_lu(double* front, int size, int pivots, Elimination& result);

/// Of a small matrix: each eigenvalue, and the size of the last entry of its unit eigenvector.
std::vector<std::pair<std::complex<double>, double>> eigenvalues_of(std::vector<double> matrix,
                                                                    int size);

/// Of a small complex matrix: its eigenvalues, and column by column its unit eigenvectors.
std::array<std::vector<std::complex<double>>, 2> eigenpairs_of(
    std::vector<std::complex<double>> matrix, int size);

/// Of the pivots' block of a symmetric front.
int count_negative_eigenvalues(const double* front, int size, int pivots);

}  // namespace pudwr::detail
