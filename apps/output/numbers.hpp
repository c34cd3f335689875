// Numbers as people read them.
#pragma once

#include <optional>
#include <string>

namespace pudwr::app {

/// With so many digits after the point.
std::string scientific(double number, int digits = 2);
std::string fixed(double number, int digits);

/// Such as "23.9677 +- 0.0012": the bar in two digits or one, and the value to the same place. The
/// printed interval holds the exact one.
std::string value_with_bar(double value, std::optional<double> bar,
                           const std::string& plus_minus = "+-", int bar_digits = 2);

/// Adds spaces on the left, or with a negative width on the right.
std::string pad(const std::string& text, int width);

}  // namespace pudwr::app
