#include "mesh/support/small_matrix.hpp"

#include <cmath>

namespace pudwr::detail {

std::optional<SmallMatrix> inverse_of(SmallMatrix a, bool pivots) {
  const std::size_t n = a.size();
  for (std::size_t i = 0; i < n; ++i) {
    a[i].resize(2 * n);
    a[i][n + i] = 1;
  }
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = k; i < n && pivots; ++i) {
      if (std::abs(a[i][k]) > std::abs(a[k][k])) std::swap(a[i], a[k]);
    }
    const double pivot = a[k][k];
    if (!((pivots ? std::abs(pivot) : pivot) > 0)) return std::nullopt;
    for (double& entry : a[k]) entry /= pivot;
    for (std::size_t i = 0; i < n; ++i) {
      if (i != k) add_scaled(a[i], -a[i][k], a[k]);
    }
  }
  for (Vector& row : a) row.erase(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(n));
  return a;
}

}  // namespace pudwr::detail
