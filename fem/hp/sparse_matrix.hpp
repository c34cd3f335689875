// A compressed sparse row matrix in single or double precision. It extends core::CompressedRows
// with huge-page storage and threaded products.
#pragma once

#include <cstdint>
#include <type_traits>

#include "fem/sparse_matrix.hpp"
#include "mesh/geometry/degrees.hpp"
#include "mesh/support/buffer.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// Single-precision matrices use 32-bit row offsets. Their main use, multigrid transfers, has so
/// few entries per row that 64-bit offsets would be a third of the size.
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

  /// Appends a row, given as (column, value) pairs. Sorts `entries` in place.
  void append_row(std::span<std::pair<Index, double>> entries);

  /// y = A x
  void multiply(ConstView x, std::span<double> y) const;
  /// b - A x, or b - A^T x
  Vector residual(ConstView b, ConstView x, bool transpose = false) const;
  CompressedRows transposed() const;
};

using SparseMatrix = CompressedRows<double>;
/// For multigrid's prolongation and restriction, where single precision is enough.
using TransferMatrix = CompressedRows<float>;

}  // namespace pudwr::detail
