// A matrix in compressed rows.
#pragma once

#include <cstdint>
#include <type_traits>

#include "mesh/reference_cell.hpp"
#include "mesh/support/buffer.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

template <class Value>
struct CompressedRows {
  /// A transfer has so few entries in a row that 64 bits here would be a third of it.
  using Offset = std::conditional_t<std::is_same_v<Value, float>, std::uint32_t, std::int64_t>;

  Index column_count = 0;
  Buffer<Offset> row_start{0};
  Buffer<Index> columns;  // ascending in each row
  Buffer<Value> values;

  Index row_count() const { return static_cast<Index>(row_start.size() - 1); }
  std::span<const Index> columns_of(std::int64_t row) const {
    return {columns.data() + row_start[row], columns.data() + row_start[row + 1]};
  }
  /// The entry, or zero outside the pattern.
  double operator()(Index row, Index column) const;

  double row_times(std::int64_t row, const double* x) const {
    double sum = 0;
    for (std::int64_t k = row_start[row]; k < row_start[row + 1]; ++k) {
      sum += values[k] * x[columns[k]];
    }
    return sum;
  }

  /// Adds a last row from (column, value) pairs, which it sorts.
  void append_row(std::span<std::pair<Index, double>> entries);

  /// y = A x
  void multiply(ConstView x, std::span<double> y) const;
  /// b - A x, or b - A^T x
  Vector residual(ConstView b, ConstView x, bool transpose = false) const;
  CompressedRows transposed() const;
};

using SparseMatrix = CompressedRows<double>;
/// For the transfers inside a preconditioner, where single precision is enough.
using TransferMatrix = CompressedRows<float>;

}  // namespace pudwr::detail
