// Sparse LU factorisation by UMFPACK.
#pragma once

#include "fem/sparse_matrix.hpp"

namespace pudwr::core {

class Umfpack {
 public:
  Umfpack() = default;
  ~Umfpack();
  Umfpack(const Umfpack&) = delete;
  Umfpack& operator=(const Umfpack&) = delete;

  /// Takes a square matrix in compressed rows, with the sparsity pattern of the one before. Throws
  /// Breakdown if it is singular.
  void factorise(const auto& matrix) { factorise(matrix.row_start, matrix.columns, matrix.values); }
  /// Solves A x = b, or A^T x = b with the same factors.
  Vector solve(ConstView b, bool transpose = false) const;

 private:
  void factorise(std::span<const std::int64_t> row_start, std::span<const Index> columns,
                 ConstView values);

  void* symbolic_ = nullptr;  // the order of elimination, which depends on the pattern alone
  void* numeric_ = nullptr;   // the factors
};

}  // namespace pudwr::core
