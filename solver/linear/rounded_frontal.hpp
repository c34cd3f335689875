// Factors in single precision take half the time and half the room, and iterative refinement makes
// up for what they lack, unless the matrix is too ill-conditioned. That is tried before they serve.
#pragma once

#include "fem/kernel/cell_matrix_builder.hpp"
#include "solver/linear/frontal.hpp"

namespace pudwr::detail {

class RoundedFrontal {
 public:
  RoundedFrontal(const PointwiseMatrix& matrix, std::shared_ptr<const EliminationTree> tree,
                 bool may_be_definite)
      : matrix_(matrix), builder_(matrix), frontal_(std::move(tree), may_be_definite) {}

  /// Returns whether the factors are good enough. `blocks` are the matrix's.
  bool factorise(const DenseMatrix& blocks);
  Vector substitute(ConstView b, bool transpose) const;

  bool is_definite() const { return frontal_.is_definite(); }

 private:
  bool removes_every_error() const;
  void scale(Vector& x) const;

  const PointwiseMatrix& matrix_;
  CellMatrixBuilder<float> builder_;
  Frontal<float> frontal_;
  Vector scales_;  // of the fields, which bring the entries near 1 in any units
};

}  // namespace pudwr::detail
