#include "apps/output/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

std::string formatted(double number, std::chars_format format, int digits) {
  std::array<char, 400> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), number + 0., format, digits).ptr};
}

int exponent_of(double number) {
  return static_cast<int>(std::floor(std::log10(std::abs(number))));
}

}  // namespace

std::string scientific(double number, int digits) {
  return formatted(number, std::chars_format::scientific, digits);
}
std::string fixed(double number, int digits) {
  return formatted(number, std::chars_format::fixed, digits);
}

std::string value_with_bar(double value, std::optional<double> bar, const std::string& plus_minus,
                           int bar_digits) {
  if (!bar || !std::isfinite(*bar)) return to_text(value) + " " + plus_minus + " unknown";
  const double width = std::max(*bar, 5e-16 * std::abs(value));
  if (width < 1e-300) return to_text(value) + " " + plus_minus + " 0";
  const int place = exponent_of(width) - (bar_digits - 1);
  const double unit = std::pow(10., place);
  const double shown = std::round(value / unit) * unit;
  const double units = std::ceil((width + std::abs(shown - value)) / unit - 1e-9);
  const double full = std::pow(10., bar_digits);
  const double shown_bar = (units > full && bar_digits > 1 ? 110 : units) * unit;
  const std::string small_bar = scientific(shown_bar, units > full ? 1 : bar_digits - 1);
  const int exponent = exponent_of(std::max(std::abs(shown), shown_bar));
  const std::string between = " " + plus_minus + " ";
  if (exponent < -4 || place > 0) {
    return (shown == 0 ? "0" : scientific(shown, std::max(0, exponent_of(shown) - place))) +
           between + small_bar;
  }
  return fixed(shown, -place) + between + (place < -5 ? small_bar : fixed(shown_bar, -place));
}

std::string pad(const std::string& text, int width) {
  const std::string spaces(std::max(0, std::abs(width) - static_cast<int>(count_characters(text))),
                           ' ');
  return width < 0 ? text + spaces : spaces + text;
}

}  // namespace pudwr::app
