#include "solver/linear/blas.hpp"

#include <tuple>

#include "mesh/support/lapack.hpp"

namespace pudwr::detail {
namespace {

template <class T>
using Potrf = void(Option, Size, T*, Size, int&, OptionLength);
template <class T>
using Getrf = void(Size, Size, T*, Size, int*, int&);
template <class T>
using Trsm = void(Option, Option, Option, Option, Size, Size, const T&, const T*, Size, T*, Size,
                  OptionLength, OptionLength, OptionLength, OptionLength);
template <class T>
using Syrk = void(Option, Option, Size, Size, const T&, const T*, Size, const T&, T*, Size,
                  OptionLength, OptionLength);
template <class T>
using Gemm = void(Option, Option, Size, Size, Size, const T&, const T*, Size, const T*, Size,
                  const T&, T*, Size, OptionLength, OptionLength);

/// A complex Cholesky factorisation of more rows than this is split in two, so that the BLAS does
/// most of the work.
constexpr int largest_unblocked = 24;

// LAPACK has no Cholesky factorisation of complex symmetric matrices. It is stable without pivoting
// while the pivots stay in one half-plane (Higham, 1998).
bool complex_cholesky(int size, Panel<std::complex<double>> a) {
  const auto product = [](std::complex<double> x, std::complex<double> y) {
    return std::complex{x.real() * y.real() - x.imag() * y.imag(),
                        x.real() * y.imag() + x.imag() * y.real()};
  };
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < j; ++k) {
      const std::complex<double> factor = a(j, k);
      for (int i = j; i < size; ++i) a(i, j) -= product(a(i, k), factor);
    }
    if (!(a(j, j).real() + a(j, j).imag() > 0)) return false;
    const std::complex<double> inverse = 1. / std::sqrt(a(j, j));
    for (int i = j; i < size; ++i) a(i, j) = product(a(i, j), inverse);
  }
  return true;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): Fortran's names.
extern "C" {
Potrf<float> spotrf_;
Getrf<float> sgetrf_;
Getrf<double> dgetrf_;
Getrf<std::complex<double>> zgetrf_;
Trsm<float> strsm_;
Trsm<double> dtrsm_;
Trsm<std::complex<double>> ztrsm_;
Syrk<float> ssyrk_;
Syrk<double> dsyrk_;
Syrk<std::complex<double>> zsyrk_;
Gemm<float> sgemm_;
Gemm<double> dgemm_;
Gemm<std::complex<double>> zgemm_;
}
// NOLINTEND(readability-identifier-naming)

template <class Number>
bool Blas<Number>::cholesky(int size, Panel<Number> a) {
  if constexpr (std::is_floating_point_v<Number>) {
    int failure = 0;
    std::get<Potrf<Number>*>(std::make_tuple(spotrf_, dpotrf_))("L", size, a.entries, a.stride,
                                                                failure, 1);
    return failure == 0;
  } else if (size <= largest_unblocked) {
    return complex_cholesky(size, a);
  } else {
    const int half = size / 16 * 8;
    if (!cholesky(half, a)) return false;
    divide(size - half, half, Triangle::transposed_lower, a, a.from(half, 0));
    subtract_square(size - half, half, a.from(half, 0), a.from(half, half));
    return cholesky(size - half, a.from(half, half));
  }
}

template <class Number>
bool Blas<Number>::lu(int size, Panel<Number> a, int* swaps) {
  int failure = 0;
  std::get<Getrf<Number>*>(std::make_tuple(sgetrf_, dgetrf_, zgetrf_))(size, size, a.entries,
                                                                       a.stride, swaps, failure);
  return failure == 0;
}

template <class Number>
void Blas<Number>::divide(int rows, int size, Triangle part, Panel<Number> a, Panel<Number> b) {
  const bool is_upper = part == Triangle::upper;
  std::get<Trsm<Number>*>(std::make_tuple(strsm_, dtrsm_, ztrsm_))(
      "R", is_upper ? "U" : "L", is_upper ? "N" : "T",
      part == Triangle::transposed_unit_lower ? "U" : "N", rows, size, 1, a.entries, a.stride,
      b.entries, b.stride, 1, 1, 1, 1);
}

template <class Number>
void Blas<Number>::subtract_product(int rows, int columns, int depth, Panel<Number> a,
                                    Panel<Number> b, Panel<Number> c) {
  std::get<Gemm<Number>*>(std::make_tuple(sgemm_, dgemm_, zgemm_))(
      "N", "T", rows, columns, depth, -1, a.entries, a.stride, b.entries, b.stride, 1, c.entries,
      c.stride, 1, 1);
}

template <class Number>
void Blas<Number>::subtract_square(int size, int depth, Panel<Number> a, Panel<Number> c) {
  std::get<Syrk<Number>*>(std::make_tuple(ssyrk_, dsyrk_, zsyrk_))(
      "L", "N", size, depth, -1, a.entries, a.stride, 1, c.entries, c.stride, 1, 1);
}

template struct Blas<float>;
template struct Blas<double>;
template struct Blas<std::complex<double>>;

}  // namespace pudwr::detail
