#include "mesh/support/vector.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "mesh/support/lanes.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {

namespace {

PUDWR_VECTORISED void add_multiple(double* y, double factor, const double* x, std::int64_t count) {
  PUDWR_INDEPENDENT_LOOP
  for (std::int64_t i = 0; i < count; ++i) y[i] += factor * x[i];
}

// Eight independent partial sums hide the latency of the addition.
PUDWR_VECTORISED double sum_of_products(const double* a, const double* b, std::int64_t count) {
  std::array<double, 8> sums{};
  std::int64_t i = 0;
  for (; i + std::ssize(sums) <= count; i += std::ssize(sums)) {
    for (int k = 0; k < std::ssize(sums); ++k) sums[k] += a[i + k] * b[i + k];
  }
  for (; i < count; ++i) sums[0] += a[i] * b[i];
  return std::reduce(sums.begin(), sums.end());
}

}  // namespace

double dot_product(ConstView a, ConstView b) {
  return parallel_sum(std::ssize(a), [&](std::int64_t first, std::int64_t last) {
    return sum_of_products(&a[first], &b[first], last - first);
  });
}

double euclidean_norm(ConstView a) { return std::sqrt(dot_product(a, a)); }

double sum_of(ConstView a) {
  return parallel_sum(std::ssize(a), [&](std::int64_t first, std::int64_t last) {
    return std::accumulate(a.begin() + first, a.begin() + last, 0.);
  });
}

void add_scaled(std::span<double> y, double factor, ConstView x) {
  if (std::ssize(x) <= block_size) return add_multiple(y.data(), factor, x.data(), std::ssize(x));
  parallel_blocks(std::ssize(x), [&](std::int64_t first, std::int64_t last) {
    add_multiple(&y[first], factor, &x[first], last - first);
  });
}

Vector multiplied(double factor, ConstView x) {
  Vector product(x.size());
  add_scaled(product, factor, x);
  return product;
}

}  // namespace pudwr::detail
