// What a grid of samples shows of a function in a box: its range, and whether it is monotone.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "fem/data/enclosure.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// A function's values on a square grid in a box, the first direction running fastest.
struct GridOfValues {
  int size;
  Vector values{};
  /// Bounds from interval arithmetic, if the function has a kink or narrow peak between the
  /// samples.
  std::optional<Interval> bounds{};

  double at(int direction, int along, int across) const {
    return values[direction == 0 ? along + size * across : across + size * along];
  }
  /// The range of the differences of this order along a direction.
  Interval differences(int direction, int order) const {
    Interval range{HUGE_VAL, -HUGE_VAL};
    for (int j = 0; j < size; ++j) {
      for (int i = order; i < size; ++i) {
        const auto value = [&](int back) { return at(direction, i - back, j); };
        const double difference = order == 0   ? value(0)
                                  : order == 1 ? value(0) - value(1)
                                               : value(0) - 2 * value(1) + value(2);
        range = {std::fmin(range.low, difference), std::fmax(range.high, difference)};
      }
    }
    return range;
  }
  double largest(int direction, int order) const {
    const Interval range = differences(direction, order);
    return std::max(-range.low, range.high);
  }
  /// The range of the samples, plus a margin. Between grid points, a parabola exceeds the sampled
  /// range by at most an eighth of its second difference; the margin is twice that.
  Interval range() const {
    const double margin = (largest(0, 2) + largest(1, 2)) / 4;
    const Interval sampled = differences(0, 0);
    const Interval outer = bounds.value_or(sampled);
    return {std::min(sampled.low - margin, outer.low), std::max(sampled.high + margin, outer.high)};
  }
  bool changes_sign() const {
    const Interval sampled = differences(0, 0);
    return sampled.low <= 0 && sampled.high >= 0;
  }
  /// The smallest slope along a direction, divided by the largest slope across it. It is positive
  /// only if the function is monotone along that direction.
  double steadiness(int direction) const {
    if (bounds && !changes_sign()) return -1;
    const Interval rises = differences(direction, 1);
    const double least = std::max(rises.low, -rises.high) - largest(direction, 2) / 2;
    return least / (largest(1 - direction, 1) + 1e-300);
  }
};

}  // namespace pudwr::detail
