// Plots lines of "label seconds error" from standard input. Usage: pudwr_plot TITLE > FILE.svg
#include <iostream>

#include "apps/report/plot.hpp"

int main(int argc, char** argv) {
  pudwr::app::Plot plot{.title = argc > 1 ? argv[1] : "", .x_label = "seconds"};
  pudwr::Point point;
  for (std::string label; std::cin >> label >> point.x >> point.y;) {
    if (plot.series.empty() || plot.series.back().label != label) plot.series.push_back({label});
    plot.series.back().points.push_back(point);
  }
  std::cout << to_svg(plot);
  return std::cin.eof() && !plot.series.empty() ? 0 : 1;
}
