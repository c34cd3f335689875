#include "solver/linear/dense.hpp"

#include "mesh/support/lapack.hpp"

namespace pudwr::detail {

// The Bunch-Kaufman factorisation has diagonal blocks of order one, and blocks of order two with
// one eigenvalue of each sign.
int count_negative_eigenvalues(const double* front, int size, int pivots) {
  std::vector<double> copy(front, front + std::size_t{1} * pivots * size);
  std::vector<int> swaps(pivots);
  std::vector<double> work(std::size_t{64} * pivots);
  int singular = 0;
  dsytrf_("L", pivots, copy.data(), size, swaps.data(), work.data(), static_cast<int>(work.size()),
          singular, 1);
  int count = 0;
  for (int i = 0; i < pivots; i += swaps[i] < 0 ? 2 : 1) {
    count += swaps[i] < 0 || copy[i * (size + std::size_t{1})] < 0 ? 1 : 0;
  }
  return count;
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

std::array<std::vector<double>, 2> tridiagonal_eigenpairs(std::vector<double> diagonal,
                                                          std::vector<double> subdiagonal) {
  const auto size = static_cast<int>(diagonal.size());
  std::vector<double> vectors(diagonal.size() * diagonal.size());
  std::vector<double> work(2 * diagonal.size());
  int status = 0;
  dstev_("V", size, diagonal.data(), subdiagonal.data(), vectors.data(), size, work.data(), status,
         1);
  if (status != 0) diagonal.clear();
  return {diagonal, vectors};
}

}  // namespace pudwr::detail
