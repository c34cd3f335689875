// A sparse matrix in compressed rows.
#pragma once

#include <algorithm>
#include <memory>

#include "mesh/reference_cell.hpp"
#include "mesh/vector.hpp"

namespace pudwr::core {

/// Row i has the entries k from row_start[i] up to row_start[i + 1]: values[k] in columns[k].
template <class Value, class Offset, template <class> class Allocator>
struct CompressedRows {
  Index column_count = 0;
  std::vector<Offset, Allocator<Offset>> row_start{0};
  std::vector<Index, Allocator<Index>> columns;  // ascending in each row
  std::vector<Value, Allocator<Value>> values;

  Index row_count() const { return static_cast<Index>(row_start.size() - 1); }
  std::span<const Index> columns_of(std::int64_t row) const {
    return {columns.data() + row_start[row], columns.data() + row_start[row + 1]};
  }

  /// The k of an entry, or -1 outside the sparsity pattern.
  std::int64_t find(Index row, Index column) const {
    const auto last = columns.begin() + row_start[row + 1];
    const auto found = std::lower_bound(columns.begin() + row_start[row], last, column);
    return found != last && *found == column ? found - columns.begin() : -1;
  }
  double operator()(Index row, Index column) const {
    const std::int64_t k = find(row, column);
    return k < 0 ? 0 : values[k];
  }
  /// The entry must be in the sparsity pattern.
  void add(Index row, Index column, Value value) { values.at(find(row, column)) += value; }
};

using SparseMatrix = CompressedRows<double, std::int64_t, std::allocator>;

}  // namespace pudwr::core
