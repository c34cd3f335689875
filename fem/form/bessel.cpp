#include "fem/form/bessel.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace pudwr::detail {
namespace {

constexpr double negligible_term = 1e-17;

/// The power series, for x^2 < 4 (order + 1), where its terms fall from the first on.
double bessel_by_series(int whole, double fraction, double x) {
  double first = std::pow(x / 2, fraction) / std::tgamma(1 + fraction);
  for (int k = 1; k <= whole; ++k) first *= x / 2 / (fraction + k);
  double sum = 1;
  double term = 1;
  for (int k = 1; std::abs(term) > negligible_term; ++k) {
    term *= -x * x / (4 * k * (whole + fraction + k));
    sum += term;
  }
  return first * sum;
}

/// Hankel's asymptotic expansion, which is accurate to round-off for an order below 2 and x >= 20.
double bessel_for_large_argument(double order, double x) {
  double even = 1;
  double odd = 0;
  double term = 1;
  for (int k = 1; std::abs(term) > negligible_term; ++k) {
    term *= (4 * order * order - (2 * k - 1) * (2 * k - 1)) / (8 * k * x);
    (k % 2 == 0 ? even : odd) += k % 4 < 2 ? term : -term;
  }
  // The angle-sum formulas are used, since subtracting the phase from a large x would lose digits.
  const double phase = (order / 2 + 0.25) * std::numbers::pi;
  const double cosine = std::cos(x) * std::cos(phase) + std::sin(x) * std::sin(phase);
  const double sine = std::sin(x) * std::cos(phase) - std::cos(x) * std::sin(phase);
  return std::sqrt(2 / (std::numbers::pi * x)) * (even * cosine - odd * sine);
}

/// The recurrence in the order, which is stable upwards while the order is below x.
double bessel_by_upward_recurrence(int whole, double fraction, double x) {
  double value = bessel_for_large_argument(fraction, x);
  double next = bessel_for_large_argument(fraction + 1, x);
  for (int k = 1; k <= whole; ++k) {
    value = std::exchange(next, 2 * (fraction + k) / x * next - value);
  }
  return value;
}

/// Miller's algorithm: the recurrence runs down from a high order with arbitrary starting values.
/// The results are scaled so that the sum over m of (f + 2m) Gamma(f + m)/m! J_(f + 2m) is (x/2)^f,
/// where f is `fraction`.
double bessel_by_downward_recurrence(int whole, double fraction, double x) {
  constexpr double large = 1e200;
  const double turning_point = std::fmax(whole, x);
  const int highest = static_cast<int>(turning_point + 20 + 12 * std::cbrt(turning_point));
  double above = 0;
  double value = 1;
  double wanted = 0;
  double sum = 0;  // by Horner's rule, in units of Gamma(f + 1)
  for (int k = highest; k > 0; --k) {
    const int m = k / 2;
    if (k % 2 == 0) sum = (fraction + k) * value + sum * (fraction + m) / (m + 1);
    above = std::exchange(value, 2 * (fraction + k) / x * value - above);
    if (k - 1 == whole) wanted = value;
    if (std::abs(value) < large) continue;
    for (double* number : {&above, &value, &wanted, &sum}) *number /= large;
  }
  return wanted / (value + sum) * std::pow(x / 2, fraction) / std::tgamma(1 + fraction);
}

}  // namespace

double bessel_j(double order, double x) {
  constexpr double highest_order = 1000;  // the cost grows with the order
  constexpr double large_argument = 25;
  if (!(std::abs(order) <= highest_order)) return NAN;
  const int whole = static_cast<int>(order);
  const double fraction = order - whole;
  if (fraction == 0) return jn(whole, x);
  if (order < 0 || x < 0 || !std::isfinite(x)) return NAN;
  if (x * x < 4 * (order + 1)) return bessel_by_series(whole, fraction, x);
  return x > large_argument && x > order ? bessel_by_upward_recurrence(whole, fraction, x)
                                         : bessel_by_downward_recurrence(whole, fraction, x);
}

}  // namespace pudwr::detail
