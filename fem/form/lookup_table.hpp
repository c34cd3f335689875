// A tabulated function: linear between its rows, and constant beyond the first and last.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace pudwr::detail {

struct LookupTable {
  enum Reading : int { value, slope };

  std::string name;
  std::vector<std::array<double, 2>> rows;  // sorted by increasing x
  /// If rows were dropped to thin the table, the polynomial correction between each row and the
  /// next, as coefficients of s (1 - s) (2 s - 1)^k for s from 0 to 1. Otherwise empty.
  std::vector<std::vector<double>> bends{};

  /// A bound on the function's distance from its chord, between two points in the same row
  /// interval.
  double sag(double from, double to) const;
  /// How many rows lie at or before x.
  int rows_before(double x) const;
  double read(Reading what, double x) const;
};

}  // namespace pudwr::detail
