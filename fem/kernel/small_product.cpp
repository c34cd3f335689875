#include "fem/kernel/small_product.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace pudwr::detail {
namespace {

template <class Real>
struct Register {
  using Type [[gnu::vector_size(sizeof(LaneVector))]] = Real;
  static constexpr int size = sizeof(LaneVector) / sizeof(Real);
  Type v;
};

template <int Rows, int Columns, class Real>
void multiply_tile(ProductShape shape, const Real* __restrict a, const Real* __restrict b,
                   Real* __restrict c, bool add) {
  using Part = Register<Real>;
  std::array<Part, std::size_t{Rows} * Columns> sums{};
  for (int k = 0; k < shape.depth; ++k, b += shape.width) {
    std::array<Part, Columns> parts;
#pragma GCC unroll 3
    for (int j = 0; j < Columns; ++j) std::memcpy(&parts[j].v, b + j * Part::size, sizeof(Part));
#pragma GCC unroll 12
    for (int i = 0; i < Rows * Columns; ++i) {
      sums[i].v += a[i / Columns * shape.depth + k] * parts[i % Columns].v;
    }
  }
#pragma GCC unroll 12
  for (int k = 0; k < Rows * Columns; ++k) {
    Real* place = c + k / Columns * shape.width + k % Columns * Part::size;
    Part part{};
    if (add) std::memcpy(&part.v, place, sizeof(Part));
    part.v += sums[k].v;
    std::memcpy(place, &part.v, sizeof(Part));
  }
}

/// Multiplies in tiles of `Rows` rows, and the remaining rows in one smaller tile.
template <int Rows, int Columns, class Real>
void multiply_strip(ProductShape shape, const Real* a, const Real* b, Real* c, bool add) {
  for (; shape.rows >= Rows; shape.rows -= Rows, a += Rows * shape.depth, c += Rows * shape.width) {
    multiply_tile<Rows, Columns>(shape, a, b, c, add);
  }
  if constexpr (Rows > 1) {
    multiply_strip<Rows - 1, Columns>(shape, a, b, c, add);
  }
}

template <class Real>
void multiply_in_strips(ProductShape shape, const Real* a, const Real* b, Real* c, bool add) {
  constexpr int step = Register<Real>::size;
  // A strip one SIMD vector wide cannot hide the latency of its sums, so a width of four vectors is
  // split into two strips of two.
  for (int j = 0; j < shape.width;) {
    const int left = (shape.width - j) / step;
    const int columns = left == 4 ? 2 : std::min(left, 3);
    if (columns == 3) multiply_strip<4, 3>(shape, a, b + j, c + j, add);
    if (columns == 2) multiply_strip<5, 2>(shape, a, b + j, c + j, add);
    if (columns == 1) multiply_strip<4, 1>(shape, a, b + j, c + j, add);
    j += columns * step;
  }
}

}  // namespace

PUDWR_VECTORISED void multiply_small(ProductShape shape, const float* a, const float* b, float* c,
                                     bool add) {
  multiply_in_strips(shape, a, b, c, add);
}

PUDWR_VECTORISED void multiply_small(ProductShape shape, const double* a, const double* b,
                                     double* c, bool add) {
  multiply_in_strips(shape, a, b, c, add);
}

}  // namespace pudwr::detail
