// Line plots, as SVG.
#pragma once

#include <string>
#include <vector>

#include "pudwr/mesh.hpp"

namespace pudwr::app {

struct Series {
  std::string label;  // empty for no entry in the legend
  std::vector<Point> points{};
  bool dashed = false;
  int colour = -1;  // by default, the next one
  /// Each point's error bar, or empty. A bar that is not finite is not drawn.
  std::vector<double> bars{};
  /// Drawn without dots, and with a gap wherever a value is not finite.
  bool is_curve = false;
};

struct Plot {
  std::string title;
  std::vector<Series> series{};
  /// The scale of the vertical axis. A logarithmic one omits points that are not positive.
  bool logarithmic = true;
  /// The convergence order of a reference line beside the end of the first series; 0 for no line.
  double slope = 0;
  std::string x_label = "unknowns";
  bool logarithmic_x = true;
};

std::string to_svg(const Plot& plot);

}  // namespace pudwr::app
