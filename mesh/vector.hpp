// Vectors of coefficients.
#pragma once

#include <cmath>
#include <span>
#include <vector>

namespace pudwr::core {

using Vector = std::vector<double>;
using ConstView = std::span<const double>;

/// Over the entries of a; b may be longer.
inline double dot(ConstView a, ConstView b) {
  double total = 0;
  for (std::size_t i = 0; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

inline double sum(ConstView a) {
  double total = 0;
  for (const double entry : a) total += entry;
  return total;
}

/// NaN if any entry is.
inline double max_norm(ConstView a) {
  double largest = 0;
  for (const double entry : a) {
    if (std::abs(entry) <= largest) continue;
    if (std::isnan(entry)) return entry;
    largest = std::abs(entry);
  }
  return largest;
}

/// y + factor * x, over the entries of x; y may be longer.
inline Vector plus_scaled(Vector y, double factor, ConstView x) {
  for (std::size_t i = 0; i < x.size(); ++i) y[i] = std::fma(factor, x[i], y[i]);
  return y;
}

}  // namespace pudwr::core
