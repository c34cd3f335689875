#include "solver/linear/packed_factor.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "mesh/support/lanes.hpp"

namespace pudwr::detail {
namespace {

/// Substitution processes this many columns in each pass over the vector.
constexpr int columns_at_once = 4;

// These products replace std::complex's operator*, whose checks for infinities are slow.
double plain_product(double a, double b) { return a * b; }
std::complex<double> plain_product(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Loads four real numbers, or two complex ones, into a SIMD vector.
template <class Number>
Lanes load_lanes(const Number* first) {
  const auto* parts = reinterpret_cast<const decltype(std::real(*first))*>(first);
  return {LaneVector{parts[0], parts[1], parts[2], parts[3]}};
}

Lanes with_parts_swapped(const Lanes& pairs) {
  return {LaneVector{pairs.v[1], pairs.v[0], pairs.v[3], pairs.v[2]}};
}

/// Pointers to `Count` columns of a packed factor, such that entry (i, first + k) is result[k][i].
template <int Count, class Number>
std::array<const Number*, Count> columns_from(const Number* factor, int size, int first) {
  std::array<const Number*, Count> columns{};
  for (int k = 0; k < Count; ++k) columns[k] = factor + factor_size(size, first + k) - first - k;
  return columns;
}

template <int Count, class Number>
void forward_columns(const Number* factor, int size, int first, Wide<Number>* __restrict x) {
  constexpr int step = sizeof(Lanes) / sizeof(*x);
  const auto columns = columns_from<Count>(factor, size, first);
  std::array<Wide<Number>, Count> values{};
  for (int k = 0; k < Count; ++k) {
    for (int j = 0; j < k; ++j) x[first + k] -= plain_product(columns[j][first + k], values[j]);
    values[k] = x[first + k] = plain_product(columns[k][first + k], x[first + k]);
  }
  int i = first + Count;
  for (; i + step <= size; i += step) {
    Lanes rest = load_lanes(x + i);
    for (int k = 0; k < Count; ++k) {
      const Lanes entries = load_lanes(columns[k] + i);
      rest.v -= std::real(values[k]) * entries.v;
      if constexpr (step < lane_count) {
        rest.v -= values[k].imag() * LaneVector{-1, 1, -1, 1} * with_parts_swapped(entries).v;
      }
    }
    std::memcpy(static_cast<void*>(x + i), &rest, sizeof(Lanes));
  }
  for (; i < size; ++i) {
    for (int k = 0; k < Count; ++k) x[i] -= plain_product(columns[k][i], values[k]);
  }
}

template <int Count, class Number>
void backward_columns(const Number* factor, int size, int first, Wide<Number>* __restrict x) {
  constexpr int step = sizeof(Lanes) / sizeof(*x);
  const auto columns = columns_from<Count>(factor, size, first);
  // Prefetch the columns that come next. They lie earlier in memory, which the hardware does not
  // predict.
  const Number* next = factor + factor_size(size, std::max(0, first - 2 * Count));
  std::array<Lanes, Count> straight{};
  std::array<Lanes, Count> crossed{};
  int i = first + Count;
  for (; i + step <= size; i += step, next += Count * step) {
    for (std::size_t byte = 0; byte < sizeof(Number) * Count * step; byte += 64) {
      __builtin_prefetch(next + byte / sizeof(Number));
    }
    const Lanes known = load_lanes(x + i);
    for (int k = 0; k < Count; ++k) {
      const Lanes entries = load_lanes(columns[k] + i);
      straight[k].v += entries.v * known.v;
      if constexpr (step < lane_count) crossed[k].v += entries.v * with_parts_swapped(known).v;
    }
  }
  for (int k = Count - 1; k >= 0; --k) {
    const LaneVector a = straight[k].v;
    const LaneVector b = crossed[k].v;
    Wide<Number> rest = x[first + k];
    if constexpr (step < lane_count) {
      rest -= Number(a[0] - a[1] + a[2] - a[3], b[0] + b[1] + b[2] + b[3]);
    } else {
      rest -= (a[0] + a[1]) + (a[2] + a[3]);
    }
    for (int j = i; j < size; ++j) rest -= plain_product(columns[k][j], x[j]);
    for (int j = first + Count - 1; j > first + k; --j) rest -= plain_product(columns[k][j], x[j]);
    x[first + k] = plain_product(columns[k][first + k], rest);
  }
}

template <class Number>
PUDWR_VECTORISED void solve_forward(const Number* factor, int size, int pivots, Wide<Number>* x) {
  int j = 0;
  for (; j + columns_at_once <= pivots; j += columns_at_once) {
    forward_columns<columns_at_once>(factor, size, j, x);
  }
  for (; j < pivots; ++j) forward_columns<1>(factor, size, j, x);
}

template <class Number>
PUDWR_VECTORISED void solve_backward(const Number* factor, int size, int pivots, Wide<Number>* x) {
  int j = pivots;
  while (j % columns_at_once != 0) backward_columns<1>(factor, size, --j, x);
  while (j > 0) backward_columns<columns_at_once>(factor, size, j -= columns_at_once, x);
}

}  // namespace

template <class Number>
void PackedFactor<Number>::pack(Panel<Number> front, int pivots) {
  pivots_ = pivots;
  entries_.resize(factor_size(front.stride, pivots));
  for (int j = 0; j < pivots; ++j) {
    Number* column = &entries_[factor_size(front.stride, j)];
    std::copy_n(&front(j, j), front.stride - j, column);
    column[0] = Number(1) / column[0];
  }
}

template <class Number>
void PackedFactor<Number>::forward(std::span<Wide<Number>> x) const {
  solve_forward(entries_.data(), static_cast<int>(x.size()), pivots_, x.data());
}

template <class Number>
void PackedFactor<Number>::backward(std::span<Wide<Number>> x) const {
  solve_backward(entries_.data(), static_cast<int>(x.size()), pivots_, x.data());
}

template class PackedFactor<float>;
template class PackedFactor<double>;
template class PackedFactor<std::complex<double>>;

}  // namespace pudwr::detail
