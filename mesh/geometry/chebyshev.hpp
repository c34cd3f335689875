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
  /// A bound on the sum of the terms of this degree and above. tail(0) bounds the whole polynomial.
  double tail(int degree) const;

  /// The polynomial minus the straight line through its end values. Trailing coefficients below
  /// `noise` are dropped.
  Chebyshev off_chord(double noise) const;
  /// The part from t = `first` to `last`, rescaled to [0, 1], minus the straight line through its
  /// end values.
  Chebyshev part_off_chord(double first, double last) const;

 private:
  std::vector<double> coefficients_;
};

}  // namespace pudwr::detail
