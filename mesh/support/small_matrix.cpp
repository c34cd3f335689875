#include "mesh/support/small_matrix.hpp"

#include <cmath>

#include "mesh/platform/blas_threads.hpp"
#include "mesh/support/lapack.hpp"

namespace pudwr::detail {

// LAPACK is column-major, so it sees the transpose. Reading its result by rows transposes it back.
std::optional<SmallMatrix> inverse_of(SmallMatrix a) {
  const auto n = static_cast<int>(a.size());
  Vector entries;
  for (const Vector& row : a) entries.insert(entries.end(), row.begin(), row.end());
  Vector inverse(entries.size());
  for (int i = 0; i < n; ++i) inverse[i * n + i] = 1;
  std::vector<int> swaps(n);
  int status = 0;
  const SerialLibraries serial;
  if (n > 0) dgesv_(n, n, entries.data(), n, swaps.data(), inverse.data(), n, status);
  if (status != 0 || !std::isfinite(max_norm(inverse))) return std::nullopt;
  for (int k = 0; k < n * n; ++k) a[k / n][k % n] = inverse[k];
  return a;
}

bool is_positive_definite(const SmallMatrix& a) {
  const auto n = static_cast<int>(a.size());
  Vector symmetric(a.size() * a.size());
  for (int k = 0; k < n * n; ++k) symmetric[k] = a[k / n][k % n] + a[k % n][k / n];
  int status = 0;
  const SerialLibraries serial;
  if (n > 0) dpotrf_("L", n, symmetric.data(), n, status, 1);
  return status == 0 && std::isfinite(max_norm(symmetric));
}

}  // namespace pudwr::detail
