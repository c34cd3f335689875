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
  return what == slope ? rise : is_beyond ? y0 : y0 + rise * (x - x0);
}

}  // namespace pudwr::detail
