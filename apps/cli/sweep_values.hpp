// The text after --sweep.
#pragma once

#include <string>
#include <vector>

namespace pudwr::app {

struct SweepValues {
  std::string name;
  std::vector<double> values;
};

/// Reads NAME=a,b,c or NAME=first:last:count, where each part may be a formula such as pi/4.
/// Throws InputError.
SweepValues parse_sweep(const std::string& text);

}  // namespace pudwr::app
