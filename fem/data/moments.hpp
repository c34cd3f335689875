// Integrates rough data over one cell, against the Legendre polynomials. The cell is halved until
// the data are tame on each box. A box with one line of jumps through it is integrated along lines
// that stop at the jump (Saye, SIAM J. Sci. Comput. 37, 2015), so such a line costs no subdivision.
#pragma once

#include <cmath>

#include "fem/data/formula.hpp"
#include "fem/hp/tables.hpp"

namespace pudwr::detail {

struct Moments {
  /// Entry (j, i) is the coefficient of polynomial i in xi and j in eta. Across a side there is
  /// one.
  DenseMatrix values;
  /// The same for what may be missing, where rounding or the budget ended the subdivision.
  DenseMatrix doubts;
  bool is_cut = false;  // the data jump or kink inside the cell
  Interval samples{HUGE_VAL, -HUGE_VAL};
};

/// Below degree `order`, to so many digits. `side` is -1 for the whole leaf.
Moments moments_of(const Formula& formula, const Forest& forest, const Leaf& leaf, int side,
                   int order, double digits);

}  // namespace pudwr::detail
