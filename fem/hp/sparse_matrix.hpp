// The core's sparse matrix in single or double precision, on huge pages, with threaded products.
#pragma once

#include <cstdint>
#include <type_traits>

#include "fem/sparse_matrix.hpp"
#include "mesh/geometry/degrees.hpp"
#include "mesh/support/buffer.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// Transfer matrices have so few entries per row that 64-bit row offsets would be a third of their
/// size.
template <class Value>
using RowOffset = std::conditional_t<std::is_same_v<Value, float>, std::uint32_t, std::int64_t>;

template <class Value>
struct CompressedRows : core::CompressedRows<Value, RowOffset<Value>, BufferAllocator> {
  using Offset = RowOffset<Value>;
  using Storage = core::CompressedRows<Value, Offset, BufferAllocator>;
  using Storage::column_count;
  using Storage::columns;
  using Storage::row_count;
  using Storage::row_start;
  using Storage::values;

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
