// Numbers as people read them.
#pragma once

#include <optional>
#include <string>

namespace pudwr::app {

/// Scientific notation, with `digits` digits after the decimal point.
std::string scientific(double number, int digits = 2);
std::string fixed(double number, int digits);

/// Such as "23.9677 +- 0.0012": the error bar to one or two digits, and the value to the same
/// decimal place. The printed interval contains the unrounded one.
std::string value_with_bar(double value, std::optional<double> bar,
                           const std::string& plus_minus = "+-", int bar_digits = 2);

/// Adds spaces on the left, or with a negative width on the right.
std::string pad(const std::string& text, int width);

}  // namespace pudwr::app
