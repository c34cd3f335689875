// A multifrontal factorisation, assembled directly from the cell matrices. Subtrees run in
// parallel, and each front sums its contributions in a fixed order, so results do not depend on the
// thread count.
//
// Pivots are chosen only among the DoFs that a front eliminates. That is stable if the problem is
// well posed on each subdomain, so the caller must verify solutions by iterative refinement.
#pragma once

#include <functional>

#include "fem/kernel/cell_matrices.hpp"
#include "solver/linear/elimination.hpp"
#include "solver/linear/elimination_tree.hpp"

namespace pudwr::detail {

template <class Number>
class Frontal {
 public:
  /// Returns a cell's matrix in row-major order. `room` is scratch space in which it may be built.
  using Cells = std::function<const Number*(Index cell, Number* room)>;
  using Values = std::vector<Wide<Number>>;

  /// With `may_be_definite`, Cholesky's method is used until it first fails.
  Frontal(std::shared_ptr<const EliminationTree> tree, bool may_be_definite);

  /// Throws Breakdown at a zero pivot.
  void factorise(const Cells& cells);
  /// Factorises a symmetric matrix, and returns the number of its negative eigenvalues.
  int factorise_and_count(const Cells& cells);

  Values substitute(std::span<const Wide<Number>> b, bool transpose) const;

  bool is_definite() const { return is_definite_; }

 private:
  bool eliminate_all(const Cells& cells, std::vector<int>* negatives);
  Buffer<Number> assemble(const Front& front, const Cells& cells,
                          std::vector<Buffer<Number>>& remainders) const;
  void sweep(bool upwards, const std::function<void(int)>& visit) const;

  std::shared_ptr<const EliminationTree> tree_;
  bool is_definite_;
  std::vector<Elimination<Number>> eliminations_;
  std::vector<std::size_t> starts_{0};  // each front's offset in the work vector of substitute()
};

std::shared_ptr<const EliminationTree> plan_elimination(const Space& space);

}  // namespace pudwr::detail
