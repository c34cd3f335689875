// Sparse Cholesky factorisation, and a fill-reducing ordering, by CHOLMOD's 64-bit interface.
#pragma once

#include <memory>

#include "fem/hp/sparse_matrix.hpp"

namespace pudwr::detail {

class Cholmod {
 public:
  Cholmod();

  /// The matrix must have the sparsity pattern of the one before. Throws Breakdown unless it is
  /// positive definite.
  void factorise(const SparseMatrix& matrix);
  Vector solve(ConstView b) const;

 private:
  struct Workspace;
  std::shared_ptr<Workspace> workspace_;
};

/// Approximate minimum degree, for the graph in which the columns of each row form a clique.
std::vector<Index> fill_reducing_order(const CompressedRows<float>& cliques);

}  // namespace pudwr::detail
