// Products of row-major matrices that fit in the cache, vectorised along the rows.
#pragma once

#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

/// The padded length that the rows of the second factor and of the result must have.
template <class Real>
int padded_width(int width) {
  constexpr int step = sizeof(LaneVector) / sizeof(Real);
  return (width + step - 1) / step * step;
}

struct ProductShape {
  int rows;
  int depth;
  int width;
};

/// c = a b; with `add`, c += a b.
void multiply_small(ProductShape shape, const float* a, const float* b, float* c, bool add);
void multiply_small(ProductShape shape, const double* a, const double* b, double* c, bool add);

}  // namespace pudwr::detail
