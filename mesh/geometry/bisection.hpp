// Bisection.
#pragma once

namespace pudwr::detail {

/// The point, up to round-off, at which a test changes that holds at `low` and fails at `high`.
template <class Test>
double bisect(double low, double high, Test holds) {
  for (int step = 0; step < 60; ++step) (holds((low + high) / 2) ? low : high) = (low + high) / 2;
  return (low + high) / 2;
}

}  // namespace pudwr::detail
