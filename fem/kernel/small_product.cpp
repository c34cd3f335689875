#include "fem/kernel/small_product.hpp"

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
#pragma GCC unroll 4
    for (int j = 0; j < Columns; ++j) {
      Part part;
      std::memcpy(&part.v, b + j * Part::size, sizeof(Part));
#pragma GCC unroll 4
      for (int i = 0; i < Rows; ++i) sums[i * Columns + j].v += a[i * shape.depth + k] * part.v;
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

template <int Columns, class Real>
void multiply_strip(ProductShape shape, const Real* a, const Real* b, Real* c, bool add) {
  int i = 0;
  for (; i + 4 <= shape.rows; i += 4) {
    multiply_tile<4, Columns>(shape, a + i * shape.depth, b, c + i * shape.width, add);
  }
  for (; i < shape.rows; ++i) {
    multiply_tile<1, Columns>(shape, a + i * shape.depth, b, c + i * shape.width, add);
  }
}

template <class Real>
void multiply_in_strips(ProductShape shape, const Real* a, const Real* b, Real* c, bool add) {
  constexpr int step = Register<Real>::size;
  int j = 0;
  for (; j + 3 * step <= shape.width; j += 3 * step) multiply_strip<3>(shape, a, b + j, c + j, add);
  if (j + 2 * step == shape.width) multiply_strip<2>(shape, a, b + j, c + j, add);
  if (j + step == shape.width) multiply_strip<1>(shape, a, b + j, c + j, add);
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
