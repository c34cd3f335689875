// A function given by rows: linear between them, and constant beyond.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace pudwr::detail {

struct LookupTable {
  enum Reading : int { value, slope };

  std::string name;
  std::vector<std::array<double, 2>> rows;  // by rising abscissa
  /// A thinned table adds a polynomial between each row and the next: these are its coefficients
  /// of s (1 - s) (2 s - 1)^k, where s goes from 0 to 1. None as the user gives it.
  std::vector<std::vector<double>> bends{};

  /// A bound on how far it leaves its chord between two places that no row separates.
  double sag(double from, double to) const;
  /// How many rows lie at or before x.
  int rows_before(double x) const;
  double read(Reading what, double x) const;
};

}  // namespace pudwr::detail
