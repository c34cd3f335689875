#include "mesh/support/vector.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mesh/support/parallel.hpp"

namespace pudwr::detail {

double dot_product(ConstView a, ConstView b) {
  return parallel_sum(std::ssize(a), [&](std::int64_t first, std::int64_t last) {
    return std::transform_reduce(a.begin() + first, a.begin() + last, b.begin() + first, 0.);
  });
}

double euclidean_norm(ConstView a) { return std::sqrt(dot_product(a, a)); }

double max_norm(ConstView a) {
  double largest = 0;
  for (const double entry : a) {
    if (std::abs(entry) <= largest) continue;
    if (std::isnan(entry)) return entry;
    largest = std::abs(entry);
  }
  return largest;
}

double sum_of(ConstView a) {
  return parallel_sum(std::ssize(a), [&](std::int64_t first, std::int64_t last) {
    return std::accumulate(a.begin() + first, a.begin() + last, 0.);
  });
}

void add_scaled(std::span<double> y, double factor, ConstView x) {
  parallel_blocks(std::ssize(x), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t i = first; i < last; ++i) y[i] += factor * x[i];
  });
}

}  // namespace pudwr::detail
