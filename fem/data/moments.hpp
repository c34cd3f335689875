// Integrates non-smooth data over one cell, against the Legendre polynomials. The cell is bisected
// until the quadrature resolves the data on each box. A box crossed by one line of jumps is
// integrated along lines that stop at the jump (Saye, SIAM J. Sci. Comput. 37, 2015), so such a
// line needs no subdivision.
#pragma once

#include <cmath>

#include "fem/data/formula.hpp"
#include "fem/hp/tables.hpp"

namespace pudwr::detail {

struct Moments {
  /// Entry (j, i) is the coefficient of polynomial i in xi and j in eta. On a side, the normal
  /// direction has only one polynomial.
  DenseMatrix values;
  /// The error estimates of those coefficients, from the boxes whose subdivision was stopped by
  /// round-off or by the limit on boxes.
  DenseMatrix doubts;
  bool is_cut = false;  // the data jump or kink inside the cell
  Interval samples{HUGE_VAL, -HUGE_VAL};
};

/// The moments of degree below `order`, to `digits` digits. `side` is -1 for the whole leaf.
Moments moments_of(const Formula& formula, const Forest& forest, const Leaf& leaf, int side,
                   int order, double digits);

}  // namespace pudwr::detail
