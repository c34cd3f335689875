#include "apps/report/colour_scale.hpp"

#include <algorithm>
#include <cmath>

#include "apps/output/json.hpp"

namespace pudwr::app {

Range range_of(const Samples& values) {
  Range range{HUGE_VAL, -HUGE_VAL};
  for (const double value : values) {
    if (std::isfinite(value)) range = {std::min(range.low, value), std::max(range.high, value)};
  }
  return range.low <= range.high ? range : Range{};
}

Range range_to_show(const Samples& samples, const Samples& areas, double reach) {
  constexpr int pick_count = 600;
  const auto area_of = [&](std::size_t i) { return std::isfinite(samples[i]) ? areas[i] : 0; };
  double area = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) area += area_of(i);
  if (!(area > 0)) return {};
  Samples picks;  // a subset, evenly spread over the area
  double passed = 0.5;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    passed += pick_count * (area_of(i) / area);
    picks.resize(static_cast<std::size_t>(passed), samples[i]);
  }
  std::ranges::sort(picks);
  const Range bulk{picks[pick_count / 200], picks[picks.size() - 1 - pick_count / 200]};
  const Range whole = range_of(samples);
  if (bulk.low == bulk.high) return whole;
  const double margin = reach * (bulk.high - bulk.low);
  return {std::max(whole.low, bulk.low - margin), std::min(whole.high, bulk.high + margin)};
}

std::string quantised(const Samples& values, Range range, int bytes) {
  const double steps = std::ldexp(1., 8 * bytes) - 2;
  // A field that is constant up to round-off is drawn in one colour, not as noise.
  const bool is_flat = !(range.high - range.low > 1e-12 * std::abs(range.high) + 1e-300);
  const double scale = is_flat ? 0 : steps / (range.high - range.low);
  std::vector<std::uint8_t> codes;
  codes.reserve(values.size() * bytes);
  for (const double value : values) {
    const double place = (std::clamp(value, range.low, range.high) - range.low) * scale;
    const int code = std::isnan(value) ? 0 : static_cast<int>(place + 1.499);
    for (int byte = 0; byte < bytes; ++byte) codes.push_back(code >> 8 * byte & 255);
  }
  const Range whole = range_of(values);
  return json_object({{"low", json_number(range.low)},
                      {"high", json_number(is_flat ? range.low : range.high)},
                      {"below", whole.low < range.low ? "true" : "false"},
                      {"above", whole.high > range.high ? "true" : "false"},
                      {"width", std::to_string(bytes)},
                      {"bytes", json_bytes(codes)}});
}

}  // namespace pudwr::app
