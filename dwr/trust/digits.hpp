// What a checked bar is worth in digits.
#pragma once

#include "pudwr/level.hpp"

namespace pudwr::detail {

struct DigitsWon {
  /// Of the goal's size; for a goal that cannot be told from zero, of its scale.
  double size = 0;
  double digits = 0;
  bool are_enough = false;
};

/// Sets the goal's bar, none if it is not finite, and whether it is near zero.
DigitsWon award_digits(GoalValue& goal, double bar, double scale, int wanted);

}  // namespace pudwr::detail
