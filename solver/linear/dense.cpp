#include "solver/linear/dense.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/support/lanes.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {

// NOLINTBEGIN(readability-identifier-naming): Fortran's names. The sizes are its strings' lengths.
extern "C" {
using Int = const int&;
using Length = std::size_t;
void dpotrf_(const char*, Int, double*, Int, int&, Length);
void dgetrf_(Int, Int, double*, Int, int*, int&);
void dsytrf_(const char*, Int, double*, Int, int*, double*, Int, int&, Length);
void dtrsm_(const char*, const char*, const char*, const char*, Int, Int, const double&,
            const double*, Int, double*, Int, Length, Length, Length, Length);
void dsyrk_(const char*, const char*, Int, Int, const double&, const double*, Int, const double&,
            double*, Int, Length, Length);
void dgemm_(const char*, const char*, Int, Int, Int, const double&, const double*, Int,
            const double*, Int, const double&, double*, Int, Length, Length);
using Complexes = std::complex<double>*;
void zgeev_(const char*, const char*, Int, Complexes, Int, Complexes, Complexes, Int, Complexes,
            Int, Complexes, Int, double*, int&, Length, Length);
void dgeev_(const char*, const char*, Int, double*, Int, double*, double*, double*, Int, double*,
            Int, double*, Int, int&, Length, Length);
}
// NOLINTEND(readability-identifier-naming)

namespace {

/// Large fronts are worked on in strips of fixed width, which threads share.
constexpr int strip_width = 256;

template <class Work>
void for_each_strip(int first, int last, Work work) {
  const int count = (last - first + strip_width - 1) / strip_width;
  parallel_for(count, [&](std::int64_t i) {
    const auto begin = static_cast<int>(first + (last - first) * i / count);
    work(begin, static_cast<int>(first + (last - first) * (i + 1) / count) - begin);
  });
}

std::size_t entry(int row, int column, int size) { return row + std::size_t{1} * column * size; }

PUDWR_VECTORISED void solve_forward(const double* __restrict panel, int size, int pivots,
                                    double* __restrict x) {
  for (int j = 0; j < pivots; ++j, panel += size) {
    const double value = x[j] /= panel[j];
    for (int i = j + 1; i < size; ++i) x[i] -= panel[i] * value;
  }
}

PUDWR_VECTORISED void solve_backward(const double* __restrict panel, int size, int pivots,
                                     double* __restrict x) {
  for (int j = pivots - 1; j >= 0; --j) {
    const double* column = panel + entry(0, j, size);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = j + 1; i < size; ++i) sum += column[i] * x[i];
    x[j] = (x[j] - sum) / column[j];
  }
}

/// Equations come in any units, so each is scaled by a power of two before pivots are chosen.
std::vector<double> scale_rows(double* front, int size, int pivots) {
  std::vector<double> scales(pivots);
  for (int j = 0; j < pivots; ++j) {
    for (int i = 0; i < pivots; ++i) {
      scales[i] = std::max(scales[i], std::abs(front[entry(i, j, size)]));
    }
  }
  for (double& scale : scales) {
    scale = std::isnormal(scale) ? std::ldexp(1., -std::ilogb(scale)) : 1;
  }
  for (int j = 0; j < pivots; ++j) {
    for (int i = 0; i < pivots; ++i) front[entry(i, j, size)] *= scales[i];
  }
  return scales;
}

}  // namespace

void Elimination::forward(std::span<double> x, int pivots, bool transpose) const {
  for (int i = 0; i < std::ssize(swaps) && !transpose; ++i) x[i] *= row_scales[i];
  for (int i = 0; i < std::ssize(swaps) && !transpose; ++i) std::swap(x[i], x[swaps[i] - 1]);
  solve_forward((transpose && !upper.empty() ? upper : lower).data(), static_cast<int>(x.size()),
                pivots, x.data());
}

void Elimination::backward(std::span<double> x, int pivots, bool transpose) const {
  solve_backward((transpose || upper.empty() ? lower : upper).data(), static_cast<int>(x.size()),
                 pivots, x.data());
  for (auto i = std::ssize(swaps) - 1; i >= 0 && transpose; --i) std::swap(x[i], x[swaps[i] - 1]);
  for (int i = 0; i < std::ssize(swaps) && transpose; ++i) x[i] *= row_scales[i];
}

bool eliminate_by_cholesky(double* front, int size, int pivots, Elimination& result) {
  int failure = 0;
  dpotrf_("L", pivots, front, size, failure, 1);
  if (failure != 0) return false;
  for_each_strip(pivots, size, [&](int first, int rows) {
    dtrsm_("R", "L", "T", "N", rows, pivots, 1, front, size, front + first, size, 1, 1, 1, 1);
  });
  for_each_strip(pivots, size, [&](int first, int columns) {
    const int below = first + columns;
    dsyrk_("L", "N", columns, pivots, -1, front + first, size, 1, front + entry(first, first, size),
           size, 1, 1);
    if (below == size) return;
    dgemm_("N", "T", size - below, columns, pivots, -1, front + below, size, front + first, size, 1,
           front + entry(below, first, size), size, 1, 1);
  });
  result.lower.assign(front, front + entry(0, pivots, size));
  return true;
}

bool eliminate_by_lu(double* front, int size, int pivots, Elimination& result) {
  int failure = 0;
  result.row_scales = scale_rows(front, size, pivots);
  result.swaps.resize(pivots);
  dgetrf_(pivots, pivots, front, size, result.swaps.data(), failure);
  if (failure != 0) return false;
  result.upper.resize(entry(0, pivots, size));
  double* upper = result.upper.data();
  for_each_strip(pivots, size, [&](int first, int count) {
    for (int j = first; j < first + count; ++j) {
      double* column = front + entry(0, j, size);
      for (int i = 0; i < pivots; ++i) column[i] *= result.row_scales[i];
      for (int i = 0; i < pivots; ++i) std::swap(column[i], column[result.swaps[i] - 1]);
      for (int i = 0; i < pivots; ++i) upper[entry(j, i, size)] = column[i];
    }
    dtrsm_("R", "L", "T", "U", count, pivots, 1, front, size, upper + first, size, 1, 1, 1, 1);
    dtrsm_("R", "U", "N", "N", count, pivots, 1, front, size, front + first, size, 1, 1, 1, 1);
  });
  for_each_strip(pivots, size, [&](int first, int columns) {
    dgemm_("N", "T", size - pivots, columns, pivots, -1, front + pivots, size, upper + first, size,
           1, front + entry(pivots, first, size), size, 1, 1);
  });
  for (int j = 0; j < pivots; ++j) {
    for (int i = 0; i <= j; ++i) upper[entry(j, i, size)] = front[entry(i, j, size)];
    front[entry(j, j, size)] = 1;
  }
  result.lower.assign(front, front + entry(0, pivots, size));
  return true;
}

// Bunch and Kaufman's factorisation has blocks of one entry, and of two with a negative
// determinant.
int count_negative_eigenvalues(const double* front, int size, int pivots) {
  std::vector<double> copy(front, front + entry(0, pivots, size));
  std::vector<int> swaps(pivots);
  std::vector<double> work(std::size_t{64} * pivots);
  int singular = 0;
  dsytrf_("L", pivots, copy.data(), size, swaps.data(), work.data(), static_cast<int>(work.size()),
          singular, 1);
  int count = 0;
  for (int i = 0; i < pivots; i += swaps[i] < 0 ? 2 : 1) {
    count += swaps[i] < 0 || copy[entry(i, i, size)] < 0 ? 1 : 0;
  }
  return count;
}

std::vector<std::pair<std::complex<double>, double>> eigenvalues_of(std::vector<double> matrix,
                                                                    int size) {
  std::vector<double> real(size);
  std::vector<double> imaginary(size);
  std::vector<double> vectors(matrix.size());
  std::vector<double> work(8 * real.size());
  int status = 0;
  dgeev_("N", "V", size, matrix.data(), size, real.data(), imaginary.data(), nullptr, 1,
         vectors.data(), size, work.data(), 8 * size, status, 1, 1);
  std::vector<std::pair<std::complex<double>, double>> pairs;
  for (int k = 0; k < size && status == 0; ++k) {
    // The vector of a complex pair has its real and imaginary part in two columns.
    const int other = imaginary[k] > 0 ? k + 1 : k - 1;
    pairs.push_back({{real[k], imaginary[k]},
                     std::hypot(vectors[(k + 1) * size - 1],
                                imaginary[k] == 0 ? 0 : vectors[(other + 1) * size - 1])});
  }
  return pairs;
}

std::array<std::vector<std::complex<double>>, 2> eigenpairs_of(
    std::vector<std::complex<double>> matrix, int size) {
  std::vector<std::complex<double>> values(size);
  std::vector<std::complex<double>> vectors(matrix.size());
  std::vector<std::complex<double>> work(4 * values.size());
  std::vector<double> real_work(2 * values.size());
  int status = 0;
  zgeev_("N", "V", size, matrix.data(), size, values.data(), nullptr, 1, vectors.data(), size,
         work.data(), 4 * size, real_work.data(), status, 1, 1);
  if (status != 0) values.clear();
  return {values, vectors};
}

}  // namespace pudwr::detail
