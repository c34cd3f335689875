// The rows of the table: each is a figure that theory predicts, and the way to measure it.
#pragma once

#include "verify/layers/implementation.hpp"

namespace pudwr::layers {

struct Check {
  std::string layer;
  std::string claim;
  std::string solution;  // the manufactured one
  double low;            // the figure must lie between these
  double high;
  std::function<double(const Implementation&)> measure;
};

std::vector<Check> all_checks();

}  // namespace pudwr::layers
