// Line plots against the number of unknowns, as SVG.
#pragma once

#include <string>
#include <vector>

#include "pudwr/mesh.hpp"

namespace pudwr::app {

struct Series {
  std::string label;
  std::vector<Point> points{};
  bool dashed = false;
  int colour = -1;  // by default, the next one
};

struct Plot {
  std::string title;
  std::vector<Series> series{};
  /// The horizontal axis always is. On a logarithmic one, points that are not positive are left
  /// out.
  bool logarithmic = true;
  /// The order of a reference line, which is drawn beside the end of the first series; 0 for none.
  double slope = 0;
};

std::string to_svg(const Plot& plot);

}  // namespace pudwr::app
