// The Bessel function of the first kind. libc++ has no std::cyl_bessel_j.
#pragma once

namespace pudwr::detail {

/// J_order(x). An order that is not whole needs order > 0 and x >= 0; otherwise the result is NaN.
double bessel_j(double order, double x);

}  // namespace pudwr::detail
