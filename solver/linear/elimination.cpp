#include "solver/linear/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mesh/support/parallel.hpp"
#include "solver/linear/flush_to_zero.hpp"
#include "solver/linear/packed_factor.hpp"

namespace pudwr::detail {
namespace {

/// Large fronts are processed in parallel, in strips of at most this many rows or columns.
constexpr int strip_width = 256;

template <class Number, class Work>
void for_each_strip(int first, int last, Work work) {
  const int count = (last - first + strip_width - 1) / strip_width;
  parallel_for(count, [&](std::int64_t i) {
    const FlushToZero<Number> flush;
    const auto begin = static_cast<int>(first + (last - first) * i / count);
    work(begin, static_cast<int>(first + (last - first) * (i + 1) / count) - begin);
  });
}

/// A matrix is transposed in blocks of this many columns, which fit in the cache.
constexpr int transposed_at_once = 16;

/// to(i, j) = entry(j, i)
template <class Number, class Entry>
void transpose_into(Panel<Number> to, int rows, int columns, Entry entry) {
  for (int first = 0; first < rows; first += transposed_at_once) {
    for (int j = 0; j < columns; ++j) {
      for (int i = first; i < std::min(rows, first + transposed_at_once); ++i) {
        to(i, j) = entry(j, i);
      }
    }
  }
}

}  // namespace

template <class Number>
void Elimination<Number>::forward(std::span<Wide<Number>> x, int pivots, bool transpose) const {
  if (!transpose && !rows_.empty()) {
    thread_local std::vector<Wide<Number>> given;
    given.assign(x.begin(), x.begin() + pivots);
    for (int i = 0; i < pivots; ++i) x[i] = given[rows_[i]] * double{row_scales_[rows_[i]]};
  }
  (transpose && !rows_.empty() ? upper_ : lower_).forward(x);
}

template <class Number>
void Elimination<Number>::backward(std::span<Wide<Number>> x, int pivots, bool transpose) const {
  (transpose || rows_.empty() ? lower_ : upper_).backward(x);
  if (transpose && !rows_.empty()) {
    thread_local std::vector<Wide<Number>> found;
    found.assign(x.begin(), x.begin() + pivots);
    for (int i = 0; i < pivots; ++i) x[rows_[i]] = found[i] * double{row_scales_[rows_[i]]};
  }
}

template <class Number>
bool Elimination<Number>::by_cholesky(Panel<Number> front, int pivots) {
  using Routines = Blas<Number>;
  const int size = front.stride;
  if (!Routines::cholesky(pivots, front)) return false;
  for_each_strip<Number>(pivots, size, [&](int first, int rows) {
    Routines::divide(rows, pivots, Routines::Triangle::transposed_lower, front,
                     front.from(first, 0));
  });
  for_each_strip<Number>(pivots, size, [&](int first, int columns) {
    const int below = first + columns;
    Routines::subtract_square(columns, pivots, front.from(first, 0), front.from(first, first));
    if (below == size) return;
    Routines::subtract_product(size - below, columns, pivots, front.from(below, 0),
                               front.from(first, 0), front.from(below, first));
  });
  lower_.pack(front, pivots);
  return true;
}

// Scales each row by a power of two before pivoting, since fields and equations may have any units.
// Entries are measured relative to the largest in their column. Otherwise a field with small
// coefficients, such as a mesh displacement, would not influence the scale of any row.
template <class Number>
void Elimination<Number>::scale_rows(Panel<Number> front, int pivots) {
  row_scales_.assign(pivots, 0);
  Real* __restrict scales = row_scales_.data();
  for (int j = 0; j < pivots; ++j) {
    const Number* column = &front(0, j);
    const auto size = [&](int i) {
      return std::abs(std::real(column[i])) + std::abs(std::imag(column[i]));
    };
    Real largest = 0;
    for (int i = 0; i < pivots; ++i) largest = std::max(largest, size(i));
    const Real weight = std::isnormal(largest) ? 1 / largest : 1;
    for (int i = 0; i < pivots; ++i) scales[i] = std::max(scales[i], weight * size(i));
  }
  for (Real& scale : row_scales_) {
    scale = std::isnormal(scale) ? std::ldexp(Real{1}, -std::ilogb(scale)) : 1;
  }
  for (int j = 0; j < pivots; ++j) {
    Number* column = &front(0, j);
    for (int i = 0; i < pivots; ++i) column[i] *= scales[i];
  }
}

template <class Number>
bool Elimination<Number>::by_lu(Panel<Number> front, int pivots) {
  using Routines = Blas<Number>;
  const int size = front.stride;
  scale_rows(front, pivots);
  std::vector<int> swaps(pivots);
  if (!Routines::lu(pivots, front, swaps.data())) return false;
  rows_.resize(pivots);
  std::iota(rows_.begin(), rows_.end(), 0);
  for (int i = 0; i < pivots; ++i) std::swap(rows_[i], rows_[swaps[i] - 1]);
  Buffer<Number> transposed(std::size_t{1} * size * pivots);
  const Panel<Number> upper{transposed.data(), size};
  for_each_strip<Number>(pivots, size, [&](int first, int count) {
    transpose_into(upper.from(first, 0), count, pivots, [&](int i, int j) {
      return row_scales_[rows_[i]] * front(rows_[i], first + j);
    });
    Routines::divide(count, pivots, Routines::Triangle::transposed_unit_lower, front,
                     upper.from(first, 0));
    Routines::divide(count, pivots, Routines::Triangle::upper, front, front.from(first, 0));
  });
  for_each_strip<Number>(pivots, size, [&](int first, int columns) {
    Routines::subtract_product(size - pivots, columns, pivots, front.from(pivots, 0),
                               upper.from(first, 0), front.from(pivots, first));
  });
  for (int first = 0; first < pivots; first += transposed_at_once) {
    const int rows = std::min(transposed_at_once, pivots - first);
    transpose_into(upper.from(first, 0), rows, first + rows, front.from(0, first));
  }
  for (int j = 0; j < pivots; ++j) front(j, j) = 1;
  lower_.pack(front, pivots);
  upper_.pack(upper, pivots);
  return true;
}

template class Elimination<float>;
template class Elimination<double>;
template class Elimination<std::complex<double>>;

}  // namespace pudwr::detail
