// The Q_k element is a product of two one-dimensional Lagrange bases, so those are all we store.
// Node (i, j) of a cell has the local number i + (k + 1) j.
#pragma once

#include <span>
#include <vector>

namespace pudwr::core {

inline constexpr int max_element_degree = 18;

/// A small dense matrix.
struct DenseMatrix {
  int rows = 0;
  int columns = 0;
  std::vector<double> entries;

  DenseMatrix() = default;
  DenseMatrix(int row_count, int column_count)
      : rows(row_count), columns(column_count), entries(rows * columns) {}

  double& operator()(int row, int column) { return entries[row * columns + column]; }
  double operator()(int row, int column) const { return entries[row * columns + column]; }
  DenseMatrix transposed() const;
};

/// Gauss-Lobatto nodes: they keep high degrees well conditioned, and Dirichlet data interpolated
/// in them cost no order in a goal. Degree 0 has one node, in the middle.
const std::vector<double>& element_nodes(int degree);

/// Entry (q, i) is basis function i, or its derivative, at point q.
DenseMatrix basis_values(int degree, std::span<const double> points);
DenseMatrix basis_derivatives(int degree, std::span<const double> points);

/// The same for the Lagrange basis of any nodes.
DenseMatrix lagrange_values(const std::vector<double>& nodes, std::span<const double> points);
DenseMatrix lagrange_derivatives(const std::vector<double>& nodes, std::span<const double> points);

}  // namespace pudwr::core
