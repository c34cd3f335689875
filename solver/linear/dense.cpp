#include "solver/linear/dense.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {

// NOLINTBEGIN(readability-identifier-naming): Fortran's names. The sizes are its strings' lengths.
extern "C" {
using Int = const int&;
using Length = std::size_t;
void dsytrf_(const char*, Int, double*, Int, int*, double*, Int, int&, Length);
using Complexes = std::complex<double>*;
void zgeev_(const char*, const char*, Int, Complexes, Int, Complexes, Complexes, Int, Complexes,
            Int, Complexes, Int, double*, int&, Length, Length);
void dgeev_(const char*, const char*, Int, double*, Int, double*, double*, double*, Int, double*,
            Int, double*, Int, int&, Length, Length);
}
// NOLINTEND(readability-identifier-naming)

// Bunch and Kaufman's factorisation has blocks of one entry, and of two with a negative
// determinant.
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

std::vector<std::pair<std::complex<double>, double>> eigenvalues_of(std::vector<double> matrix,
                                                                    int size) {
  std::vector<double> real(size);
  std::vector<double> imaginary(size);
  std::vector<double> vectors(matrix.size());
  std::vector<double> work(8 * real.size());
  int status = 0;
  dgeev_("N", "V", size, matrix.data(), size, real.data(), imaginary.data(), nullptr, 1,
         vectors.data(), size, work.data(), 8 * size, status, 1, 1);
  std::vector<std::pair<std::complex<double>, double>> pairs;
  for (int k = 0; k < size && status == 0; ++k) {
    // The vector of a complex pair has its real and imaginary part in two columns.
    const int other = imaginary[k] > 0 ? k + 1 : k - 1;
    pairs.push_back({{real[k], imaginary[k]},
                     std::hypot(vectors[(k + 1) * size - 1],
                                imaginary[k] == 0 ? 0 : vectors[(other + 1) * size - 1])});
  }
  return pairs;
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

}  // namespace pudwr::detail
