#include "fem/form/lookup_table.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {

int LookupTable::rows_before(double x) const {
  const auto next = std::ranges::partition_point(rows, [&](const auto& r) { return r[0] <= x; });
  return static_cast<int>(next - rows.begin());
}

double LookupTable::read(Reading what, double x) const {
  if (std::isnan(x)) return x;
  const int next = rows_before(x);
  const auto [x0, y0] = rows[std::max(next - 1, 0)];
  const bool is_beyond = next == 0 || next == std::ssize(rows);
  const double rise = is_beyond ? 0 : (rows[next][1] - y0) / (rows[next][0] - x0);
  const double straight = what == slope ? rise : is_beyond ? y0 : y0 + rise * (x - x0);
  if (is_beyond || bends.empty()) return straight;

  const double width = rows[next][0] - x0;
  const double w = 2 * (x - x0) / width - 1;
  double sum = 0;
  double derivative = 0;
  for (auto c = bends[next - 1].rbegin(); c != bends[next - 1].rend(); ++c) {
    derivative = derivative * w + sum;
    sum = sum * w + *c;
  }
  const double bubble = (1 - w * w) / 4;
  return straight + (what == slope ? (2 * bubble * derivative - w * sum) / width : bubble * sum);
}

double LookupTable::sag(double from, double to) const {
  const int next = rows_before(from);
  if (bends.empty() || next == 0 || next == std::ssize(rows)) return 0;
  double curvature = 0;  // the second derivative by s
  for (int k = 0; k < std::ssize(bends[next - 1]); ++k) {
    curvature += std::abs(bends[next - 1][k]) * (4 * k + 2);
  }
  return curvature * std::pow((to - from) / (rows[next][0] - rows[next - 1][0]), 2) / 8;
}

}  // namespace pudwr::detail
