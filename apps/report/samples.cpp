#include "apps/report/samples.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "apps/output/json.hpp"
#include "fem/form/traversal.hpp"
#include "fem/sampling.hpp"

namespace pudwr::app {
namespace {

using namespace detail;

/// Bilinear between the values on the leaf's grid. On a grid point it is that value alone, so that
/// an infinite one beside it does no harm.
double value_at(const Probe& probe, const Vector& grid) {
  const int n = probe.intervals;
  const Point at = n * probe.reference;
  const int i = std::clamp(static_cast<int>(at.x), 0, n - 1);
  const int j = std::clamp(static_cast<int>(at.y), 0, n - 1);
  const auto mix = [](double a, double b, double t) {
    return t <= 0 ? a : t >= 1 ? b : a + t * (b - a);
  };
  const double* low = &grid[i + (n + 1) * j];
  return mix(mix(low[0], low[1], at.x - i), mix(low[n + 1], low[n + 2], at.x - i), at.y - j);
}

bool lives_in(const Space& space, int component, Index cell) {
  const std::vector<Index>& roots = space.components()[component].support.members;
  return roots.empty() || std::ranges::binary_search(roots, space.forest().leaf(cell).root);
}

Table basis_on_grid(int degree, int intervals) {
  Vector points;
  for (int i = 0; i <= intervals; ++i) points.push_back(1. * i / intervals);
  return basis_values(degree, points);
}

}  // namespace

// Every level is sampled, so this spares the kernel that an output needs.
Vector sample_component(const Tiling& tiling, const Space& space, ConstView function,
                        int component) {
  std::map<std::pair<int, int>, Table> tables;
  Vector local(space.layout_for(space.forest().max_extra_degree()).size());
  Vector grid;
  Vector samples;
  samples.reserve(tiling.probes.size());
  Index gathered = no_index;
  for (const Probe& probe : tiling.probes) {
    if (probe.cell == no_index || !lives_in(space, component, probe.cell)) {
      samples.push_back(NAN);
      continue;
    }
    if (std::exchange(gathered, probe.cell) != probe.cell) {
      const Layout& layout = space.layout(probe.cell);
      const std::pair key{layout.degrees[component], probe.intervals};
      if (!tables.contains(key)) tables.emplace(key, basis_on_grid(key.first, key.second));
      space.gather(probe.cell, function, local.data());
      grid.resize((probe.intervals + 1) * (probe.intervals + 1));
      apply_tables(tables.at(key), tables.at(key), &local[layout.first_nodes[component]],
                   grid.data());
    }
    samples.push_back(value_at(probe, grid));
  }
  return samples;
}

Vector sample_output(const Tiling& tiling, const Space& space, ConstView function,
                     const Scalar& output) {
  Domain domain(space.forest().coarse());
  for (const ComponentSpace& component : space.components()) {
    domain.supports.push_back(component.support);
  }
  std::vector<Symbol> fields = symbols_in(output, Role::unknown);
  std::erase_if(fields, [&](Symbol s) { return space.components()[s.component].degree == 0; });
  std::map<int, std::vector<bool>> cells_by_intervals;
  for (const Probe& probe : tiling.probes) {
    const auto is_here = [&](Symbol s) { return lives_in(space, s.component, probe.cell); };
    if (probe.cell == no_index || (!fields.empty() && std::ranges::none_of(fields, is_here))) {
      continue;
    }
    std::vector<bool>& cells = cells_by_intervals[probe.intervals];
    cells.resize(space.forest().cell_count());
    cells[probe.cell] = true;
  }
  std::map<Index, Vector> grids;
  for (const auto& group : cells_by_intervals) {
    sample_cells(
        output, {Role::unknown, &space, function}, domain, [&](int) { return group.first; },
        [&](Index cell, int, ConstView values) {
          grids[cell].assign(values.begin(), values.end());
        },
        group.second);
  }
  Vector samples;
  for (const Probe& probe : tiling.probes) {
    const auto grid = grids.find(probe.cell);
    samples.push_back(grid == grids.end() ? NAN : value_at(probe, grid->second));
  }
  return samples;
}

Range range_of(const Vector& values) {
  Range range{HUGE_VAL, -HUGE_VAL};
  for (const double value : values) {
    if (std::isfinite(value)) range = {std::min(range.low, value), std::max(range.high, value)};
  }
  return range.low <= range.high ? range : Range{};
}

Range range_to_show(const Vector& samples, const Tiling& tiling, double reach) {
  constexpr int pick_count = 600;
  const auto area_of = [&](std::size_t i) {
    return std::isfinite(samples[i]) ? tiling.probes[i].area : 0;
  };
  double area = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) area += area_of(i);
  if (!(area > 0)) return {};
  Vector picks;  // evenly spread over the area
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

std::string quantised(const Vector& values, Range range, int bytes) {
  const double steps = std::ldexp(1., 8 * bytes) - 2;
  // A field that is constant but for rounding is drawn in one colour, not as noise.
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
