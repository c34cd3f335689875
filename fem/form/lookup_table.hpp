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

  /// How many rows lie at or before x.
  int rows_before(double x) const;
  double read(Reading what, double x) const;
};

}  // namespace pudwr::detail
