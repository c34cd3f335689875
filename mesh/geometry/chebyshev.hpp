// Polynomials on the interval from 0 to 1, as series of Chebyshev polynomials.
#pragma once

#include <array>
#include <functional>
#include <vector>

namespace pudwr::detail {

class Chebyshev {
 public:
  /// The zero polynomial.
  Chebyshev() = default;
  /// Interpolates at the degree + 1 Chebyshev points that include both ends.
  Chebyshev(int degree, const std::function<double(double)>& function);

  /// The value and the derivative.
  std::array<double, 2> operator()(double t) const;
  bool is_zero() const { return coefficients_.empty(); }
  /// An upper bound on the terms of this degree and above. From degree 0, it bounds the polynomial.
  double tail(int degree) const;

  /// The polynomial without its last terms below `noise`, less the chord through its two ends.
  Chebyshev off_chord(double noise) const;
  /// The stretch from t = `first` to `last`, less its chord.
  Chebyshev part_off_chord(double first, double last) const;

 private:
  std::vector<double> coefficients_;
};

}  // namespace pudwr::detail
