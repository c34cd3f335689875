// Sparse Cholesky factorisation, and a fill-reducing ordering, by CHOLMOD's 64-bit interface.
#pragma once

#include <memory>

#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

class Cholmod {
 public:
  Cholmod();

  /// The sparsity pattern must be the same in every call. Throws Breakdown unless the matrix is
  /// positive definite.
  void factorise(const SparseMatrix& matrix);
  Vector solve(ConstView b) const;

 private:
  struct Workspace;
  std::shared_ptr<Workspace> workspace_;
};

/// An approximate minimum degree (AMD) ordering of a graph. Each row of `cliques` lists vertices
/// that are all connected to each other.
std::vector<Index> fill_reducing_order(const CompressedRows<float>& cliques);

}  // namespace pudwr::detail
