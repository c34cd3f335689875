// The dense partial factorisation of one front, which is stored by columns with its pivots first.
#pragma once

#include <span>
#include <vector>

#include "solver/linear/packed_factor.hpp"

namespace pudwr::detail {

/// The factors of a front's pivot block F: D P F = L U, with a row scaling D and a permutation P.
template <class Number>
class Elimination {
 public:
  /// These leave the Schur complement in the rest of the front, and return false if they break
  /// down. Cholesky's reads and writes the lower triangle only.
  bool by_cholesky(Panel<Number> front, int pivots);
  bool by_lu(Panel<Number> front, int pivots);

  /// Forward and backward substitution on the front's part of a vector.
  void forward(std::span<Wide<Number>> x, int pivots, bool transpose) const;
  void backward(std::span<Wide<Number>> x, int pivots, bool transpose) const;

 private:
  using Real = decltype(std::abs(Number()));

  void scale_rows(Panel<Number> front, int pivots);

  PackedFactor<Number> lower_;
  PackedFactor<Number> upper_;  // transposed; Cholesky's method has none
  std::vector<int> rows_;       // the pivots' rows, in the order in which they were chosen
  std::vector<Real> row_scales_;
};

}  // namespace pudwr::detail
