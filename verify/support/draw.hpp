// Draws the numbers of a generated problem, and writes its problem file.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <random>
#include <string>

#include "pudwr/text.hpp"
#include "verify/support/families.hpp"

namespace pudwr::verify {

inline const std::string scalar_field = "[fields]\nu = scalar, test v\n[equation]\nresidual = ";

class Draw {
 public:
  explicit Draw(unsigned seed) : random_(seed) {}

  int below(int count) { return static_cast<int>(random_() % count); }
  double evenly(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_()) / std::mt19937::max());
  }
  double decades(double low, double high) { return std::pow(10., evenly(low, high)); }
  template <std::size_t count>
  std::string one_of(const std::array<const char*, count>& texts) {
    return texts[below(count)];
  }

  /// Adds a line to the file's definitions.
  double define(const std::string& name, double value) {
    definitions_ += name + " = " + to_text(value, 17) + "\n";
    return value;
  }
  void define(const std::string& name, const std::string& formula) {
    definitions_ += name + " = " + formula + "\n";
  }
  /// The sides L and W of the rectangle.
  std::array<double, 2> sides() {
    const double length = define("L", decades(-4, 3));
    return {length, define("W", length * decades(-1, 0.5))};
  }

  /// With a goal J, and from 2 to `most_digits` digits.
  std::string file(const std::string& sections, const std::string& goal,
                   std::optional<double> truth, int most_digits,
                   const std::string& more_references = "") {
    const int digits = 2 + below(most_digits - 1) + extra_digits;
    return "[definitions]\n" + definitions_ + "[mesh]\n" + mesh + "\n" + sections +
           "[goals]\nJ = " + goal + (truth ? "\n[reference]\nJ = " + to_text(*truth, 17) : "") +
           "\n" + more_references + "[adapt]\ndigits = " + std::to_string(digits) + "\n";
  }

  std::string mesh = "rectangle = 0, 0, L, W";
  int extra_digits = 0;

 private:
  std::mt19937 random_;
  std::string definitions_;
};

/// Draws a problem from the family that the seed selects. A family is a name and a function that
/// writes a problem file.
template <class Families>
DrawnProblem draw_from(const Families& families, unsigned seed) {
  Draw draw(seed);
  const auto& [name, write] = families[seed % families.size()];
  return {name, write(draw)};
}

}  // namespace pudwr::verify
