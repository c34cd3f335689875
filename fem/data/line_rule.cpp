#include "fem/data/line_rule.hpp"

#include <cmath>
#include <numbers>

#include "fem/hp/tables.hpp"

namespace pudwr::detail {

void add_gauss(LineRule& line, double from, double to, int points, double doubt) {
  if (from == to) line.push_back({from, 1, doubt});
  const QuadratureRule& rule = gauss_rule(points);
  for (int q = 0; q < points && from != to; ++q) {
    const double weight = (to - from) * rule.weights[q];
    line.push_back({from + (to - from) * rule.points[q], weight, doubt * weight});
  }
}

void add_tanh_sinh(LineRule& line, double from, double to, double resolution) {
  constexpr double step = 0.1;
  const std::size_t first = line.size();
  for (int k = -32; k <= 32; ++k) {
    const double u = std::numbers::pi * std::sinh(step * k);
    const double gap = (to - from) / (1 + std::exp(std::abs(u)));
    if (gap < resolution / 30) continue;
    const double weight =
        step * std::numbers::pi * std::cosh(step * k) * gap * (1 - gap / (to - from));
    line.push_back({k < 0 ? from + gap : to - gap, weight, k % 2 == 0 ? -weight : weight});
  }
  if (line.size() == first) return;
  for (WeightedPoint* end : {&line[first], &line.back()}) end->doubt += end->weight / caught_share;
}

}  // namespace pudwr::detail
