// One triangular factor of a frontal matrix, with forward and backward substitution. Substitution
// is limited by memory bandwidth, so only the entries on and below the diagonal are stored.
#pragma once

#include <span>

#include "mesh/support/buffer.hpp"
#include "solver/linear/blas.hpp"

namespace pudwr::detail {

/// The type of vector entries: double precision, even if the factors are in single precision.
template <class Number>
using Wide = decltype(Number() * 1.);

/// The number of entries on and below the diagonal in the first `pivots` columns of a front.
inline std::size_t factor_size(std::size_t size, std::size_t pivots) {
  return pivots * (2 * size + 1 - pivots) / 2;
}

template <class Number>
class PackedFactor {
 public:
  /// Copies the first `pivots` columns of a factorised front, from the diagonal down.
  void pack(Panel<Number> front, int pivots);

  /// Forward substitution: solves for the pivots' entries of x, and updates the other entries.
  void forward(std::span<Wide<Number>> x) const;
  /// Backward substitution with the transpose: solves for the pivots' entries of x, given the
  /// others.
  void backward(std::span<Wide<Number>> x) const;

 private:
  int pivots_ = 0;
  Buffer<Number> entries_;  // column by column, with each diagonal entry inverted
};

}  // namespace pudwr::detail
