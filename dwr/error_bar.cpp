#include "dwr/error_bar.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {

std::optional<double> error_bar(std::span<const GoalSample> history) {
  const auto drift = [&](int level, int& m) {
    double d = 0;
    for (m = level; m >= 0; --m) {
      d = std::max(d, std::abs(history[m].enriched - history[level].enriched));
      if (history[m].dofs * 3.5 <= history[level].dofs) break;
    }
    return d;
  };
  int m = 0, k = 0;
  const double d = drift(static_cast<int>(history.size()) - 1, m);
  if (m < 0) return std::nullopt;
  const double before = drift(m, k);
  const double q = k < 0 || before == 0 ? 0.8 : std::min(0.8, d / before);
  return 1.5 * d * std::max(0.5, q / (1 - q));
}

bool saturation_is_in_doubt(std::span<const Level> levels) {
  return levels.back().saturation > 0.5;
}

}  // namespace pudwr::detail
