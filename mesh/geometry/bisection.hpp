// Bisection, and a faster search for the root of a continuous function.
#pragma once

#include <cmath>

namespace pudwr::detail {

/// Bisects, down to round-off, for the point at which a predicate changes that is true at `low` and
/// false at `high`.
template <class Test>
double bisect(double low, double high, Test holds) {
  for (int step = 0; step < 60; ++step) (holds((low + high) / 2) ? low : high) = (low + high) / 2;
  return (low + high) / 2;
}

/// A root of a function that is negative at `low` and positive at `high`, up to round-off. This is
/// the Illinois variant of regula falsi.
template <class Function>
double root_between(double low, double high, Function function) {
  double below = function(low);
  double above = function(high);
  for (int step = 0, last_side = 0; step < 200 && below < 0 && above > 0; ++step) {
    const double middle = low + below / (below - above) * (high - low);
    if (!(middle > low && middle < high)) return middle <= low ? low : high;
    const double value = function(middle);
    const int side = value < 0 ? -1 : 1;
    (side < 0 ? low : high) = middle;
    (side < 0 ? below : above) = value;
    if (side == last_side) (side < 0 ? above : below) /= 2;
    last_side = side;
  }
  return std::abs(below) < std::abs(above) ? low : high;
}

}  // namespace pudwr::detail
