#include "fem/hp/tables.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(Gauss, IsExactToDegreeTwoNMinusOneAndNoFurther) {
  for (int n = 1; n <= 12; ++n) {
    const QuadratureRule rule = gauss_rule(n);
    for (int power = 0; power <= 2 * n; ++power) {
      double sum = 0;
      for (int q = 0; q < n; ++q) sum += rule.weights[q] * std::pow(2 * rule.points[q] - 1, power);
      EXPECT_EQ(std::abs(sum - (power % 2 == 0 ? 1. / (power + 1) : 0)) < 1e-14, power < 2 * n)
          << n << " " << power;
    }
  }
}

TEST(Element, ReproducesPolynomialsAndTheirDerivatives) {
  const std::array points{0., 0.137, 0.5, 1.};
  for (int k = 1; k <= max_element_degree; ++k) {
    const DenseMatrix values = basis_values(k, points);
    const DenseMatrix slopes = basis_derivatives(k, points);
    for (int q = 0; q < values.rows; ++q) {
      double value = 0;
      double slope = 0;
      for (int i = 0; i <= k; ++i) {
        value += values(q, i) * std::pow(element_nodes(k)[i] + 1, k);
        slope += slopes(q, i) * std::pow(element_nodes(k)[i] + 1, k);
      }
      EXPECT_NEAR(value, std::pow(points[q] + 1, k), 1e-14 * std::pow(2, k));
      EXPECT_NEAR(slope, k * std::pow(points[q] + 1, k - 1), 2e-14 * k * std::pow(2, k));
    }
  }
}

TEST(Element, TablesAreRightToTheLastBit) {
  constexpr double half_ulp = 0.51 * std::numeric_limits<double>::epsilon();
  const std::vector<double>& points = gauss_rule(17).points;
  for (int k = 1; k <= max_element_degree; ++k) {
    for (const auto& [table, exact] :
         {std::pair{basis_values(k, points), 1}, std::pair{basis_derivatives(k, points), 0}}) {
      for (int q = 0; q < table.rows; ++q) {
        long double sum = 0;
        long double size = 0;
        for (int i = 0; i <= k; ++i) {
          sum += table(q, i);
          size += std::abs(table(q, i));
        }
        EXPECT_LE(std::abs(sum - exact), half_ulp * size) << k << " " << q;
      }
    }
  }
}

}  // namespace
}  // namespace pudwr::test
