#include "fem/kernel/basis_tables.hpp"

#include <array>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>
#include <tuple>
#include <utility>

namespace pudwr::detail {
namespace {

DenseMatrix product_of(const DenseMatrix& a, const DenseMatrix& b) {
  DenseMatrix product(a.rows, b.columns);
  for (int i = 0; i < a.rows; ++i) {
    for (int k = 0; k < a.columns; ++k) {
      for (int j = 0; j < b.columns; ++j) product(i, j) += a(i, k) * b(k, j);
    }
  }
  return product;
}

DenseMatrix make_basis_table(int degree, int derivative, std::span<const double> points) {
  if (derivative == 0) return basis_values(degree, points);
  if (derivative == 1) return basis_derivatives(degree, points);
  return product_of(basis_derivatives(degree, points),
                    basis_derivatives(degree, element_nodes(degree)));
}

}  // namespace

LineBasis::LineBasis(DenseMatrix matrix) : matrix_(std::move(matrix)) {
  const int row_length = (matrix_.rows + 1) / 2;
  in_lanes_.resize(matrix_.columns * row_length);
  for (int i = 0; i < matrix_.columns; ++i) {
    for (int q = 0; q < matrix_.rows; ++q) {
      in_lanes_[i * row_length + q / 2].pair[q % 2].v += matrix_(q, i);
    }
  }
}

void legendre_values(double point, std::span<double> values) {
  static const auto couplings = [] {  // the coefficients of the three-term recurrence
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

DenseMatrix legendre_values(int degree, std::span<const double> points) {
  DenseMatrix table(static_cast<int>(points.size()), degree + 1);
  for (int q = 0; q < table.rows; ++q) {
    legendre_values(points[q], std::span(&table(q, 0), degree + 1));
  }
  return table;
}

const DenseMatrix& nodes_to_legendre(int degree) {
  static const auto tables = [] {
    std::array<DenseMatrix, max_element_degree + 1> all;
    for (int k = 0; k <= max_element_degree; ++k) {
      const QuadratureRule rule = gauss_rule(k + 1);
      DenseMatrix weighted = legendre_values(k, rule.points).transposed();
      for (int i = 0; i < std::ssize(weighted.entries); ++i) {
        weighted.entries[i] *= rule.weights[i % (k + 1)];
      }
      all[k] = product_of(weighted, basis_values(k, rule.points));
    }
    return all;
  }();
  return tables.at(degree);
}

std::shared_ptr<const LineBasis> line_basis(int degree, int derivative,
                                            const std::vector<double>& points) {
  const auto make = [&] {
    return std::make_shared<LineBasis>(make_basis_table(degree, derivative, points));
  };
  // A table for a single point is not cached, since an arbitrary point is unlikely to recur.
  if (points.size() == 1) return make();
  static std::mutex mutex;
  static std::map<std::tuple<int, int, std::vector<double>>, std::shared_ptr<const LineBasis>,
                  std::less<>>
      known;
  static std::size_t entry_count = 0;
  constexpr std::size_t most_entries = 400'000;
  const std::lock_guard lock(mutex);
  const auto key = std::tie(degree, derivative, points);
  if (const auto found = known.find(key); found != known.end()) return found->second;
  if (entry_count > most_entries) {
    known.clear();
    entry_count = 0;
  }
  entry_count += (degree + 1) * points.size() + 1;
  return known.emplace(key, make()).first->second;
}

DenseMatrix pair_products(const DenseMatrix& test, const DenseMatrix& trial) {
  DenseMatrix products(test.columns * trial.columns, test.rows);
  for (int pair = 0; pair < products.rows; ++pair) {
    for (int q = 0; q < test.rows; ++q) {
      products(pair, q) = test(q, pair / trial.columns) * trial(q, pair % trial.columns);
    }
  }
  return products;
}

// The points other than 1 are the roots of P_n - P_(n-1), whose derivative is n (P_n + P_(n-1)) /
// (1 + x).
std::vector<double> gauss_radau_points(int n) {
  constexpr int newton_steps = 10;
  std::vector<double> points;
  for (int i = n - 1; i >= 1; --i) {
    long double x = std::cos(2 * std::numbers::pi * i / (2 * n - 1));
    for (int step = 0; step < newton_steps; ++step) {
      long double low = 1;
      long double high = x;
      for (int k = 1; k < n; ++k) {
        low = std::exchange(high, ((2 * k + 1) * x * high - k * low) / (k + 1));
      }
      x -= (high - low) * (1 + x) / (n * (high + low));
    }
    points.push_back(static_cast<double>((1 + x) / 2));
  }
  points.push_back(1);
  return points;
}

}  // namespace pudwr::detail
