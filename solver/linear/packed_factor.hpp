// One triangular factor of a front, and substitution through it. That is bound by memory, so only
// the entries from the diagonal down are kept, a column for each pivot.
#pragma once

#include <span>

#include "mesh/support/buffer.hpp"
#include "solver/linear/blas.hpp"

namespace pudwr::detail {

/// Vectors stay in double precision, whatever the factors are kept in.
template <class Number>
using Wide = decltype(Number() * 1.);

/// How many numbers one factor of a front has.
inline std::size_t factor_size(std::size_t size, std::size_t pivots) {
  return pivots * (2 * size + 1 - pivots) / 2;
}

template <class Number>
class PackedFactor {
 public:
  /// Takes the first columns of a square front.
  void pack(Panel<Number> front, int pivots);

  /// Solves for the pivots' entries of x, and takes their part from the others.
  void forward(std::span<Wide<Number>> x) const;
  /// The same with the transpose: the others are given.
  void backward(std::span<Wide<Number>> x) const;

 private:
  int pivots_ = 0;
  Buffer<Number> entries_;  // with the inverses on the diagonal
};

}  // namespace pudwr::detail
