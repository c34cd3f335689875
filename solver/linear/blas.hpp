// The LAPACK and BLAS routines that the multifrontal solver needs, for float, double and complex
// numbers. Matrices are column-major.
#pragma once

#include <complex>

namespace pudwr::detail {

/// Part of a matrix whose columns lie `stride` apart.
template <class Number>
struct Panel {
  Number* entries;
  int stride;

  Number& operator()(int row, int column) const {
    return entries[row + std::size_t{1} * column * stride];
  }
  Panel from(int row, int column) const { return {&(*this)(row, column), stride}; }
};

template <class Number>
struct Blas {
  /// Both factorisations work in place, and return false at a bad pivot. For cholesky, a complex
  /// matrix is symmetric, not Hermitian, and its real plus its imaginary part must be positive
  /// definite.
  static bool cholesky(int size, Panel<Number> a);
  static bool lu(int size, Panel<Number> a, int* swaps);

  enum class Triangle { upper, transposed_lower, transposed_unit_lower };
  /// b = b T^-1, where T is the given triangular part of a.
  static void divide(int rows, int size, Triangle part, Panel<Number> a, Panel<Number> b);
  /// c -= a b^T
  static void subtract_product(int rows, int columns, int depth, Panel<Number> a, Panel<Number> b,
                               Panel<Number> c);
  /// c -= a a^T, in the lower triangle.
  static void subtract_square(int size, int depth, Panel<Number> a, Panel<Number> c);
};

}  // namespace pudwr::detail
