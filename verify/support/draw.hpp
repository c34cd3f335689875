// The random numbers of a generated problem, and its problem file.
#pragma once

#include <array>
#include <cmath>
#include <random>

#include "pudwr/text.hpp"

namespace pudwr::verify {

/// Draws numbers, and writes each as a definition of the problem.
class Draw {
 public:
  explicit Draw(unsigned seed) : random_(seed) {}

  int below(int count) { return static_cast<int>(random_() % count); }
  double evenly(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_()) / std::mt19937::max());
  }
  double decades(double low, double high) { return std::pow(10., evenly(low, high)); }
  double define(const std::string& name, double value) {
    definitions_ += name + " = " + to_text(value, 17) + "\n";
    return value;
  }
  void define(const std::string& name, const char* formula) {
    definitions_ += name + " = " + formula + "\n";
  }
  /// On the rectangle of the sides L and W, with a goal J.
  std::string file(const std::string& sections, const std::string& goal, double truth,
                   int most_digits, const std::string& more_references = "") {
    const int digits = 2 + below(most_digits - 1);
    return "[definitions]\n" + definitions_ + "[mesh]\nrectangle = 0, 0, L, W\n" + sections +
           "[goals]\nJ = " + goal + "\n[reference]\nJ = " + to_text(truth, 17) + "\n" +
           more_references + "[adapt]\ndigits = " + std::to_string(digits) + "\n";
  }
  std::array<double, 2> sides() {
    const double length = define("L", decades(-4, 3));
    return {length, define("W", length * decades(-1, 0.5))};
  }

 private:
  std::mt19937 random_;
  std::string definitions_;
};

}  // namespace pudwr::verify
