// A multifrontal factorisation, straight from the cells' matrices. Subtrees run on all cores, and
// each front adds up its parts in a fixed order, so the result does not depend on the threads.
//
// Pivots are sought only among the unknowns that a front eliminates. That is stable where the
// problem is well posed on each subdomain; whoever solves with it must check, by iterative
// refinement.
#pragma once

#include <functional>

#include "fem/kernel/cell_matrices.hpp"
#include "solver/linear/dense.hpp"
#include "solver/linear/elimination_tree.hpp"

namespace pudwr::detail {

class FrontalFactorisation {
 public:
  /// With `may_be_definite`, Cholesky's method is used until it first fails.
  FrontalFactorisation(const Space& space, bool may_be_definite);

  /// Throws Breakdown at a zero pivot.
  void factorise(const CellMatrices& matrix);
  /// The same for a symmetric matrix; it returns the number of negative eigenvalues.
  int factorise_and_count(const CellMatrices& matrix);

  Vector substitute(ConstView b, bool transpose) const;

  bool is_definite() const { return is_definite_; }

 private:
  bool eliminate_all(const CellMatrices& matrix, std::vector<int>* negatives);
  Buffer<double> assemble(const Front& front, const CellMatrices& matrix,
                          std::vector<Buffer<double>>& remainders) const;
  void sweep(bool upwards, const std::function<void(int)>& visit) const;

  EliminationTree tree_;
  bool is_definite_;
  std::vector<Elimination> eliminations_;
  std::vector<std::size_t> starts_{0};  // of each front's part of a vector
};

}  // namespace pudwr::detail
