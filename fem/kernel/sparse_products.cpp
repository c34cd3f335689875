// The operations of sparse matrices.
#include <algorithm>
#include <numeric>
#include <utility>

#include "fem/kernel/sparse_products.hpp"
#include "mesh/support/lanes.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/unroll.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// y = start + sign * A x in the rows from `first` up to `last`; a null `start` means zero. The
/// loop is unrolled for the usual row lengths of Q1 matrices and grid transfers.
template <class Value>
PUDWR_VECTORISED void multiply_rows(const CompressedRows<Value>& a, std::int64_t first,
                                    std::int64_t last, const double* x, const double* start,
                                    double sign, double* y) {
  for (std::int64_t row = first; row < last; ++row) {
    const Value* values = a.values.data() + a.row_start[row];
    const Index* columns = a.columns.data() + a.row_start[row];
    const auto product = [&](auto length) {
      double sum = 0;
      for (int k = 0; k < length; ++k) sum += values[k] * x[columns[k]];
      return sum;
    };
    const auto length = static_cast<int>(a.row_start[row + 1] - a.row_start[row]);
    y[row] =
        (start != nullptr ? start[row] : 0) + sign * with_known_length<9, 2, 1, 4>(length, product);
  }
}

template <class Value>
void multiply_all_rows(const CompressedRows<Value>& a, const double* x, const double* start,
                       double sign, double* y) {
  parallel_blocks(a.row_count(), [&](std::int64_t first, std::int64_t last) {
    multiply_rows(a, first, last, x, start, sign, y);
  });
}

}  // namespace

void add_product(const TransferMatrix& a, const double* x, const double* start, double* y) {
  multiply_all_rows(a, x, start, 1, y);
}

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
  multiply_all_rows(*this, x.data(), nullptr, 1, y.data());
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
  multiply_all_rows(*this, x.data(), r.data(), -1, r.data());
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
