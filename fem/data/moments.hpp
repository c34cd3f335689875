// Computes the Legendre moments of non-smooth data on one cell, by bisection until the quadrature
// resolves the data on each box. A box that one discontinuity crosses is instead integrated along
// lines that are split at the jump (Saye, SIAM J. Sci. Comput. 37, 2015).
#pragma once

#include <cmath>

#include "fem/data/formula.hpp"
#include "fem/hp/tables.hpp"

namespace pudwr::detail {

struct Moments {
  /// Entry (j, i) is the coefficient of polynomial i in xi and j in eta. On a side, the normal
  /// direction has only one polynomial.
  DenseMatrix values;
  /// The error estimates of `values`. They come mainly from boxes that are still unresolved when
  /// round-off or the limit on boxes stops the bisection.
  DenseMatrix doubts;
  bool is_cut = false;  // the data jump or kink inside the cell
  Interval samples{HUGE_VAL, -HUGE_VAL};
};

/// The moments of degree below `order`, to `digits` digits. `side` is -1 for the whole leaf.
Moments moments_of(const Formula& formula, const Forest& forest, const Leaf& leaf, int side,
                   int order, double digits);

}  // namespace pudwr::detail
