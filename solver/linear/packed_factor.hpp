// One triangular factor of a front, and substitution through it. Substitution is limited by memory
// bandwidth, so only the entries on and below the diagonal are stored.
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

  /// Forward substitution: solves for the pivots' entries of x, and updates the other entries.
  void forward(std::span<Wide<Number>> x) const;
  /// Backward substitution with the transpose, in which the other entries are known.
  void backward(std::span<Wide<Number>> x) const;

 private:
  int pivots_ = 0;
  Buffer<Number> entries_;  // with the inverses on the diagonal
};

}  // namespace pudwr::detail
