// The partial factorisation of one dense frontal matrix in the multifrontal method. The matrix is
// column-major, and the DoFs to eliminate (the pivots) come first.
#pragma once

#include <span>
#include <vector>

#include "solver/linear/packed_factor.hpp"

namespace pudwr::detail {

/// The factors of a front's pivot block F: D P F = L U, with a row scaling D and a permutation P.
template <class Number>
class Elimination {
 public:
  /// Both methods eliminate the first `pivots` DoFs and leave the Schur complement in the rest of
  /// the front. They return false at a bad pivot. by_cholesky uses only the lower triangle.
  bool by_cholesky(Panel<Number> front, int pivots);
  bool by_lu(Panel<Number> front, int pivots);

  /// Forward and backward substitution on the front's part of a vector.
  void forward(std::span<Wide<Number>> x, int pivots, bool transpose) const;
  void backward(std::span<Wide<Number>> x, int pivots, bool transpose) const;

 private:
  using Real = decltype(std::abs(Number()));

  void scale_rows(Panel<Number> front, int pivots);

  PackedFactor<Number> lower_;
  PackedFactor<Number> upper_;  // U, stored transposed; empty after by_cholesky
  std::vector<int> rows_;       // the row permutation P; empty after by_cholesky
  std::vector<Real> row_scales_;
};

}  // namespace pudwr::detail
