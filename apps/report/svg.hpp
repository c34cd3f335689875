// What plots and drawings share: axes with round ticks, colours, and SVG's elements.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "pudwr/mesh.hpp"

namespace pudwr::app {

struct Axis {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double step = 1;

  void include(double value);
  /// Chooses a round tick spacing that divides the axis into at most `count` intervals.
  void choose_step(double count, double smallest_step = 0);
  /// Chooses about eight intervals, and extends the axis to end on ticks.
  void round_off(double smallest_step);
  double place(double value, double from, double to) const {
    return from + (to - from) * (value - low) / (high - low);
  }
  std::vector<double> ticks() const;
  /// A tick's label, with enough digits to distinguish it from its neighbours.
  std::string label(double tick) const;
  double label_width() const;
  /// Whether this tick gets a label on a horizontal axis of the given length. If labels are long,
  /// some are skipped.
  bool has_room_for_label(double tick, double length) const;
};

/// A colour of Okabe and Ito's palette, which suits colour-blind readers. The first is black.
std::string distinct_colour(std::size_t number);

/// An SVG text element. The caller must escape `markup`.
std::string svg_text(Point at, const char* anchor, const std::string& markup,
                     const char* more = "");
std::string svg_line(const std::vector<Point>& points, const std::string& colour,
                     const char* style);
std::string svg_document(double width, double height, const std::string& body);

}  // namespace pudwr::app
