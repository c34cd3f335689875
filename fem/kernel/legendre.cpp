#include "fem/kernel/legendre.hpp"

#include <array>
#include <cmath>

#include "fem/gauss.hpp"

namespace pudwr::detail {

void legendre_values(double point, std::span<double> values) {
  static const auto couplings = [] {  // of the three-term recurrence
    std::array<double, 128> all{};
    for (int n = 1; n < std::ssize(all); ++n) all[n] = n / std::sqrt(4. * n * n - 1);
    return all;
  }();
  values[0] = 1;
  for (int n = 1; n < std::ssize(values); ++n) {
    const double before = n > 1 ? couplings[n - 1] * values[n - 2] : 0;
    values[n] = ((2 * point - 1) * values[n - 1] - before) * (1 / couplings[n]);
  }
}

Table legendre_values(int degree, std::span<const double> points) {
  Table table(static_cast<int>(points.size()), degree + 1);
  for (int q = 0; q < table.rows; ++q) {
    legendre_values(points[q], std::span(&table(q, 0), degree + 1));
  }
  return table;
}

const Table& nodes_to_legendre(int degree) {
  static const auto tables = [] {
    std::array<Table, max_element_degree + 1> all;
    for (int k = 0; k <= max_element_degree; ++k) {
      const QuadratureRule rule = gauss_rule(k + 1);
      Table weighted = legendre_values(k, rule.points).transposed();
      for (int i = 0; i < std::ssize(weighted.entries); ++i) {
        weighted.entries[i] *= rule.weights[i % (k + 1)];
      }
      all[k] = product_of(weighted, basis_values(k, rule.points));
    }
    return all;
  }();
  return tables.at(degree);
}

}  // namespace pudwr::detail
