#include "dwr/analysis/hidden_summit.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// Between two samples, a smooth formula rises by less than this many times their difference.
constexpr double explained_rise = 4;

}  // namespace

HiddenSummit find_hidden_summit(const Feature& feature, const Patch& patch, const Batch& batch,
                                int lane, int first_input, int value, bool is_for_search) {
  const std::array<Vector, 2>& points = patch.groups()[batch.group].points;
  const auto row = static_cast<int>(points[0].size());
  const auto place_of = [&](int q) { return Point{points[0][q % row], points[1][q / row]}; };
  const auto value_at = [&](int q) { return batch.output(value)[q].v[lane]; };
  const int count = static_cast<int>(feature.inputs().size());
  Vector from(count);
  Vector to(count);
  std::vector<Interval> box(count);
  HiddenSummit found;
  for (int q = 0; q < batch.points; ++q) {
    for (const int next : {(q + 1) % row > 0 ? q + 1 : batch.points, q + row}) {
      if (next >= batch.points) continue;
      for (int i = 0; i < count; ++i) {
        from[i] = batch.output(first_input + i)[q].v[lane];
        to[i] = batch.output(first_input + i)[next].v[lane];
        box[i] = {std::min(from[i], to[i]), std::max(from[i], to[i])};
      }
      const auto [low, high] = std::minmax({value_at(q), value_at(next)});
      const Enclosure enclosure = feature.enclose(box);
      const double rise =
          is_for_search && !enclosure.is_resolved() ? 0 : explained_rise * (high - low);
      const double explained = std::max(found.height, high + rise);
      if (!(enclosure.range.high > explained)) continue;
      const auto [height, share] = feature.summit(from, to);
      if (!(height > explained) || !std::isfinite(height)) continue;
      found = {height, place_of(q) + share * (place_of(next) - place_of(q))};
    }
  }
  return found;
}

}  // namespace pudwr::detail
