#include "dwr/trust/digits.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {

DigitsWon award_digits(GoalValue& goal, double bar, double scale, int wanted) {
  constexpr double digits_of_a_double = 16;
  const double share = std::pow(10., -wanted);
  goal.error_bar = std::isfinite(bar) ? std::optional(bar) : std::nullopt;
  goal.near_zero = std::abs(goal.enriched) <= bar && bar <= share * scale;
  const double size = goal.near_zero ? scale : std::abs(goal.enriched);
  return {size, bar < size ? std::min(digits_of_a_double, -std::log10(bar / size)) : 0,
          bar <= share * size};
}

}  // namespace pudwr::detail
