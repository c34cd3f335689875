#include "solver/linear/aggregation.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// A connection is strong if it exceeds this fraction of the geometric mean of its two diagonal
/// entries. Weak connections are those across a jump in a coefficient or along a thin cell, which
/// an aggregate must not cross.
constexpr double strong_share = 0.06;
/// The damping of the Jacobi step that smooths the aggregates' indicator functions.
constexpr double jacobi_damping = 2. / 3;

/// Returns the strong connections. Weak ones are lumped into the diagonal, which keeps the row
/// sums.
SparseMatrix strong_part(const SparseMatrix& matrix, Vector& diagonal) {
  Vector roots;
  for (Index row = 0; row < matrix.row_count(); ++row) roots.push_back(std::sqrt(matrix(row, row)));
  SparseMatrix strong;
  for (Index row = 0; row < matrix.row_count(); ++row) {
    diagonal.push_back(0);
    for (std::int64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k) {
      const Index column = matrix.columns[k];
      if (-matrix.values[k] > strong_share * roots[row] * roots[column]) {
        strong.columns.push_back(column);
        strong.values.push_back(matrix.values[k]);
      } else {
        diagonal.back() += matrix.values[k];
      }
    }
    strong.row_start.push_back(std::ssize(strong.columns));
  }
  return strong;
}

/// Each DoF whose neighbours are all unassigned forms an aggregate with them. Each remaining DoF
/// joins the aggregate of its strongest connection.
std::vector<Index> find_aggregates(const SparseMatrix& strong, Index& count) {
  std::vector<Index> founded(strong.row_count(), no_index);
  for (Index row = 0; row < strong.row_count(); ++row) {
    const auto neighbours = strong.columns_of(row);
    if (neighbours.empty() || founded[row] != no_index ||
        std::ranges::any_of(neighbours, [&](Index other) { return founded[other] != no_index; })) {
      continue;
    }
    for (const Index other : neighbours) founded[other] = count;
    founded[row] = count++;
  }
  std::vector<Index> aggregates = founded;
  for (Index row = 0; row < strong.row_count(); ++row) {
    double strongest = 0;
    for (std::int64_t k = strong.row_start[row]; k < strong.row_start[row + 1]; ++k) {
      const Index other = founded[strong.columns[k]];
      if (founded[row] != no_index || other == no_index || strong.values[k] >= strongest) continue;
      strongest = strong.values[k];
      aggregates[row] = other;
    }
  }
  return aggregates;
}

}  // namespace

TransferMatrix aggregate(const SparseMatrix& matrix) {
  Vector diagonal;
  const SparseMatrix strong = strong_part(matrix, diagonal);
  TransferMatrix prolongation;
  const std::vector<Index> aggregates = find_aggregates(strong, prolongation.column_count);
  std::vector<std::pair<Index, double>> entries;
  const auto add = [&](Index unknown, double weight) {
    const Index column = aggregates[unknown];
    if (column == no_index) return;
    const auto known = std::ranges::find(entries, column, &std::pair<Index, double>::first);
    (known != entries.end() ? *known : entries.emplace_back(column, 0)).second += weight;
  };
  for (Index row = 0; row < strong.row_count(); ++row) {
    entries.clear();
    const bool is_smoothed = diagonal[row] > 0;
    add(row, is_smoothed ? 1 - jacobi_damping : 1);
    for (auto k = strong.row_start[row]; is_smoothed && k < strong.row_start[row + 1]; ++k) {
      add(strong.columns[k], -jacobi_damping * strong.values[k] / diagonal[row]);
    }
    prolongation.append_row(entries);
  }
  return prolongation;
}

}  // namespace pudwr::detail
