// Tables and rules that the core lacks: cached bases, Gauss-Radau points, and the Legendre
// polynomials used to judge smoothness and to fit non-smooth data.
#pragma once

#include <array>
#include <memory>

#include "fem/hp/tables.hpp"
#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

/// Entry (q, i) is the Legendre polynomial i at point q, normalised on [0, 1].
DenseMatrix legendre_values(int degree, std::span<const double> points);
void legendre_values(double point, std::span<double> values);
/// The matrix from an element's nodal values to its Legendre coefficients.
const DenseMatrix& nodes_to_legendre(int degree);

/// The values of one-dimensional basis functions at given points, with a row for each point.
class LineBasis {
 public:
  LineBasis() = default;
  explicit LineBasis(DenseMatrix matrix);

  const DenseMatrix& matrix() const { return matrix_; }
  /// The transposed matrix, with each entry repeated in all SIMD lanes, and each row padded to
  /// whole cache lines.
  const Lanes* in_lanes() const { return reinterpret_cast<const Lanes*>(in_lanes_.data()); }

 private:
  struct alignas(2 * sizeof(Lanes)) CacheLine {
    std::array<Lanes, 2> pair;
  };

  DenseMatrix matrix_;
  std::vector<CacheLine> in_lanes_;
};

/// Derivative 0, 1 or 2 of the basis. Tables for whole quadrature rules are cached.
std::shared_ptr<const LineBasis> line_basis(int degree, int derivative,
                                            const std::vector<double>& points);
inline DenseMatrix basis_table(int degree, int derivative, const std::vector<double>& points) {
  return line_basis(degree, derivative, points)->matrix();
}

/// Row (i, j) holds the products of test function i and trial function j at the points.
DenseMatrix pair_products(const DenseMatrix& test, const DenseMatrix& trial);

/// The n Gauss-Radau points that include 1.
std::vector<double> gauss_radau_points(int n);

}  // namespace pudwr::detail
