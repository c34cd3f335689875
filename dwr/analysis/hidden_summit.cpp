#include "dwr/analysis/hidden_summit.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// Between two samples, a smooth formula exceeds the larger one by less than this many times their
/// difference.
constexpr double explained_rise = 4;
/// Between the samples, a formula's input is assumed to exceed its sampled range by at most this
/// fraction of that range.
constexpr double margin_of_samples = 0.1;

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

std::optional<std::array<Interval, 2>> ranges_if_steep(const Feature& feature, const Batch& batch,
                                                       int lane) {
  const auto count = static_cast<int>(feature.inputs().size());
  if (count < 2) return std::nullopt;
  std::vector<Interval> box(count, {HUGE_VAL, -HUGE_VAL});
  for (int i = 0; i < count; ++i) {
    auto& [low, high] = box[i];
    for (int q = 0; q < batch.points; ++q) {
      low = std::fmin(low, batch.output(i)[q].v[lane]);
      high = std::fmax(high, batch.output(i)[q].v[lane]);
    }
    const double margin = margin_of_samples * (high - low);
    // The margin must not change an input's sign, since a square root or a square may depend on it.
    box[i] = {low >= 0 ? std::max(0., low - margin) : low - margin,
              high <= 0 ? std::min(0., high + margin) : high + margin};
  }
  const Enclosure enclosure = feature.enclose(box);
  if (!enclosure.is_abrupt || !std::isfinite(enclosure.range.high - enclosure.range.low)) {
    return std::nullopt;
  }
  Interval sampled{HUGE_VAL, -HUGE_VAL};
  Vector inputs(count);
  for (int q = 0; q < batch.points; ++q) {
    for (int i = 0; i < count; ++i) inputs[i] = batch.output(i)[q].v[lane];
    const double value = feature.value_at(inputs);
    sampled = {std::fmin(sampled.low, value), std::fmax(sampled.high, value)};
  }
  return std::array{sampled, enclosure.range};
}

}  // namespace pudwr::detail
