// The operations of sparse matrices.
#include <algorithm>
#include <numeric>
#include <utility>

#include "fem/hp/sparse_matrix.hpp"
#include "mesh/support/parallel.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {

template <class Value>
void CompressedRows<Value>::append_row(std::span<std::pair<Index, double>> entries) {
  std::sort(entries.begin(), entries.end());
  for (const auto& [column, value] : entries) {
    columns.push_back(column);
    values.push_back(static_cast<Value>(value));
  }
  if (!std::in_range<Offset>(columns.size())) {
    throw ComputationError("the mesh has too many nodes to number them in 32 bits");
  }
  row_start.push_back(static_cast<Offset>(columns.size()));
}

template <class Value>
void CompressedRows<Value>::multiply(ConstView x, std::span<double> y) const {
  parallel_blocks(row_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t row = first; row < last; ++row) y[row] = row_times(row, x.data());
  });
}

template <class Value>
Vector CompressedRows<Value>::residual(ConstView b, ConstView x, bool transpose) const {
  Vector r(b.begin(), b.begin() + row_count());
  if (transpose) {
    for (Index row = 0; row < row_count(); ++row) {
      for (std::int64_t k = row_start[row]; k < row_start[row + 1]; ++k) {
        r[columns[k]] -= values[k] * x[row];
      }
    }
    return r;
  }
  parallel_blocks(row_count(), [&](std::int64_t first, std::int64_t last) {
    for (std::int64_t row = first; row < last; ++row) r[row] -= row_times(row, x.data());
  });
  return r;
}

template <class Value>
CompressedRows<Value> CompressedRows<Value>::transposed() const {
  CompressedRows result;
  result.column_count = row_count();
  result.row_start.assign(column_count + 1, 0);
  for (const Index column : columns) ++result.row_start[column + 1];
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  result.columns.resize(columns.size());
  result.values.resize(columns.size());
  Buffer<Offset> next = result.row_start;
  for (Index row = 0; row < row_count(); ++row) {
    for (std::int64_t k = row_start[row]; k < row_start[row + 1]; ++k) {
      const std::int64_t place = next[columns[k]]++;
      result.columns[place] = row;
      result.values[place] = values[k];
    }
  }
  return result;
}

template struct CompressedRows<double>;
template struct CompressedRows<float>;

}  // namespace pudwr::detail
