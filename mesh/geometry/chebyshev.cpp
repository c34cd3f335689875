#include "mesh/geometry/chebyshev.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace pudwr::detail {

Chebyshev::Chebyshev(int degree, const std::function<double(double)>& function)
    : coefficients_(degree + 1) {
  std::vector<double> cosines(std::size_t{2} * degree);
  for (int k = 0; k < 2 * degree; ++k) cosines[k] = std::cos(std::numbers::pi * k / degree);
  const auto weight = [&](int k) { return k == 0 || k == degree ? 0.5 : 1; };
  for (int j = degree; j >= 0; --j) {
    const double value = 2 * weight(j) / degree * function((1 + cosines[j]) / 2);
    for (int k = 0; k <= degree; ++k) {
      coefficients_[k] += weight(k) * value * cosines[j * k % (2 * degree)];
    }
  }
}

// Clenshaw's recurrence, and its derivative.
std::array<double, 2> Chebyshev::operator()(double t) const {
  if (is_zero()) return {0, 0};
  const double x = 2 * t - 1;
  std::array<double, 2> value{};
  std::array<double, 2> slope{};
  for (std::size_t k = coefficients_.size() - 1; k > 0; --k) {
    slope = {2 * value[0] - slope[1] + 2 * x * slope[0], slope[0]};
    value = {coefficients_[k] - value[1] + 2 * x * value[0], value[0]};
  }
  return {coefficients_[0] + x * value[0] - value[1], 2 * (value[0] + x * slope[0] - slope[1])};
}

double Chebyshev::tail(int degree) const {
  double sum = 0;
  for (std::size_t k = degree; k < coefficients_.size(); ++k) sum += std::abs(coefficients_[k]);
  return sum;
}

Chebyshev Chebyshev::off_chord(double noise) const {
  Chebyshev result = *this;
  std::vector<double>& c = result.coefficients_;
  while (!c.empty() && std::abs(c.back()) <= noise) c.pop_back();
  if (c.size() <= 2) return {};
  // At the ends, the even polynomials are 1 and the odd ones are -1 and 1.
  c[0] = c[1] = 0;
  for (std::size_t k = 2; k < c.size(); ++k) c[k % 2] -= c[k];
  return result;
}

Chebyshev Chebyshev::part_off_chord(double first, double last) const {
  if (is_zero() || (first == 0 && last == 1)) return *this;
  const Chebyshev part(static_cast<int>(coefficients_.size()) - 1,
                       [&](double t) { return (*this)(std::lerp(first, last, t))[0]; });
  return part.off_chord(std::numeric_limits<double>::epsilon() * tail(0));
}

}  // namespace pudwr::detail
