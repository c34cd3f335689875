#include "fem/element.hpp"

#include <array>

#include "fem/gauss.hpp"

namespace pudwr::core {
namespace {

/// Basis function i at x, without the factor x - nodes[left_out]. It has extra digits, since the
/// round-off of a table is the same in every cell, and so adds up.
long double lagrange_product(const std::vector<double>& nodes, int i, int left_out, long double x) {
  long double above = 1;
  long double below = 1;
  for (int m = 0; m < std::ssize(nodes); ++m) {
    if (m != i && m != left_out) above *= x - nodes[m];
    if (m != i) below *= static_cast<long double>(nodes[i]) - nodes[m];
  }
  return above / below;
}

}  // namespace

DenseMatrix DenseMatrix::transposed() const {
  DenseMatrix result(columns, rows);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) result(j, i) = (*this)(i, j);
  }
  return result;
}

const std::vector<double>& element_nodes(int degree) {
  static const auto nodes = [] {
    std::array<std::vector<double>, max_element_degree + 1> all{{{0.5}}};
    for (int k = 1; k <= max_element_degree; ++k) all[k] = gauss_lobatto_points(k + 1);
    return all;
  }();
  return nodes.at(degree);
}

DenseMatrix basis_values(int degree, std::span<const double> points) {
  return lagrange_values(element_nodes(degree), points);
}

DenseMatrix basis_derivatives(int degree, std::span<const double> points) {
  return lagrange_derivatives(element_nodes(degree), points);
}

DenseMatrix lagrange_values(const std::vector<double>& nodes, std::span<const double> points) {
  const int degree = static_cast<int>(nodes.size()) - 1;
  DenseMatrix table(static_cast<int>(points.size()), degree + 1);
  for (int q = 0; q < table.rows; ++q) {
    for (int i = 0; i <= degree; ++i) {
      table(q, i) = static_cast<double>(lagrange_product(nodes, i, i, points[q]));
    }
  }
  return table;
}

DenseMatrix lagrange_derivatives(const std::vector<double>& nodes, std::span<const double> points) {
  const int degree = static_cast<int>(nodes.size()) - 1;
  DenseMatrix table(static_cast<int>(points.size()), degree + 1);
  for (int q = 0; q < table.rows; ++q) {
    for (int i = 0; i <= degree; ++i) {
      long double slope = 0;
      for (int m = 0; m <= degree; ++m) {
        if (m != i) slope += lagrange_product(nodes, i, m, points[q]);
      }
      table(q, i) = static_cast<double>(slope);
    }
  }
  return table;
}

}  // namespace pudwr::core
