#include "apps/report/snapshot.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "apps/output/json.hpp"
#include "apps/report/samples.hpp"
#include "apps/report/sketch.hpp"

namespace pudwr::app {
namespace {

using namespace detail;

/// For range_to_show. A field's peak is mostly what is asked for, and an output's mostly singular.
constexpr double reach_of_fields = 4;
constexpr double reach_of_outputs = 1;
/// The colours of depths end here, lest a few cells in a corner take them all.
constexpr double most_coloured_depths = 16;

JsonMembers tiling_members(const Tiling& tiling) {
  std::vector<std::uint8_t> depths;
  for (const Subtree& tile : tiling.tiles) depths.push_back(tile.depth);
  std::vector<std::string> intervals;
  for (const int count : tiling.intervals) intervals.push_back(std::to_string(count));
  return {{"raster", tiling.is_raster ? "true" : "false"},
          {"intervals", json_array(intervals)},
          {"depths", json_bytes(depths)}};
}

/// Enough for about so many steps across the whole picture.
int intervals_across_root(const Forest& forest, double steps) {
  const double roots_across = std::sqrt(forest.coarse().cells.size());
  return static_cast<int>(
      std::bit_floor(static_cast<unsigned>(std::clamp(steps / roots_across, 1., 64.))));
}

/// The largest among the leaves of each tile; in a raster, that of each probe's leaf.
Vector cell_data(const Tiling& tiling, const std::function<double(Index)>& of_leaf) {
  Vector values;
  for (const Subtree& tile : tiling.tiles) {
    double& largest = values.emplace_back(-HUGE_VAL);
    for (Index cell = tile.first; cell < tile.last; ++cell) {
      largest = std::max(largest, of_leaf(cell));
    }
  }
  if (!tiling.is_raster) return values;
  for (const Probe& probe : tiling.probes) {
    values.push_back(probe.cell == no_index ? NAN : of_leaf(probe.cell));
  }
  return values;
}

JsonMembers cell_members(const Tiling& tiling, const LevelSolution& solution) {
  const Forest& forest = solution.coarse.space->forest();
  const Vector depths = cell_data(tiling, [&](Index cell) { return forest.leaf(cell).depth; });
  const auto [shallowest, deepest] = range_of(depths);
  Vector logarithms = cell_data(tiling, [&](Index cell) { return solution.indicators[cell]; });
  for (double& value : logarithms) value = std::log10(value + 1e-300);
  const auto [least, most] = range_of(logarithms);
  JsonMembers members{
      {"refinement",
       quantised(depths, {shallowest,
                          std::clamp(deepest, shallowest + 2, shallowest + most_coloured_depths)})},
      {"indicators", quantised(logarithms, {std::max(least, most - 4), most})}};
  if (solution.record.digits) {
    const int lowest = solution.record.degree - forest.max_extra_degree();
    const Vector degrees =
        cell_data(tiling, [&](Index cell) { return lowest + forest.leaf(cell).extra_degree; });
    members.emplace_back("degree",
                         quantised(degrees, {1, std::max(4., 1. * solution.record.degree)}));
  }
  return members;
}

/// Only the user knows what a vector means; this chooses what the picture shows at first.
bool looks_like_displacement(const Statement& statement, const FieldLayout& field) {
  if (field.name.starts_with("disp") || field.name.starts_with("vel")) {
    return field.name.starts_with("disp");
  }
  const auto is_pressure = [](const StatedField& f) { return f.layout.one_degree_lower; };
  return statement.sum_is_energy || std::ranges::none_of(statement.fields, is_pressure);
}

/// A vector gets its length as a third entry.
std::string picture_json(const std::string& name, const char* kind, const char* style,
                         std::vector<Vector> entries, const Tiling& tiling, double reach) {
  if (entries.size() == 2) {
    Vector lengths(entries[0].size());
    std::ranges::transform(entries[0], entries[1], lengths.begin(),
                           [](double x, double y) { return std::hypot(x, y); });
    entries.push_back(lengths);
  }
  std::vector<std::string> coded;
  for (const Vector& samples : entries) {
    coded.push_back(quantised(samples, range_to_show(samples, tiling, reach), 2));
  }
  return json_object({{"name", json_string(name)},
                      {"kind", json_string(kind)},
                      {"style", json_string(style)},
                      {"entries", json_array(coded)}});
}

}  // namespace

std::string level_json(const LevelSolution& solution, const Statement& statement,
                       std::size_t max_bytes) {
  const Space& space = *solution.coarse.space;
  std::vector<int> components;
  for (int c = 0; c < std::ssize(statement.component_names); ++c) {
    if (!statement.field_of(c).layout.is_number) components.push_back(c);
  }
  const Tiling tiling =
      make_tiling(space.forest(),
                  {max_bytes * 3 / 4 / (1 + 2 * components.size()),
                   intervals_across_root(space.forest(), 48), std::min(solution.record.degree, 2)});
  const auto field_json = [&](const Vector& function, int component) {
    const Vector samples = sample_component(tiling, space, function, component);
    return quantised(samples, range_to_show(samples, tiling, reach_of_fields));
  };
  std::vector<std::string> fields;
  for (const int c : components) {
    fields.push_back(json_object({{"name", json_string(statement.component_names[c])},
                                  {"solution", field_json(solution.coarse.u, c)},
                                  {"adjoint", field_json(solution.coarse.z, c)}}));
  }
  JsonMembers members = tiling_members(tiling);
  std::ranges::copy(cell_members(tiling, solution), std::back_inserter(members));
  members.insert(members.end(), {{"level", std::to_string(solution.record.level)},
                                 {"cells", std::to_string(solution.record.cells)},
                                 {"dofs", std::to_string(solution.record.dofs)},
                                 {"fields", json_array(fields)}});
  return json_object(members);
}

std::string answer_json(const LevelSolution& solution, const Statement& statement,
                        std::size_t max_bytes) {
  const Space& space = *solution.enriched.space;
  const Vector& u = solution.enriched.u;
  std::size_t entry_count = statement.component_names.size() + statement.fields.size() / 2;
  for (const Output& output : statement.outputs) entry_count += output.entries.size() + 1;
  const Tiling tiling = make_tiling(space.forest(), {max_bytes * 3 / 4 / (1 + 2 * entry_count),
                                                     intervals_across_root(space.forest(), 128),
                                                     solution.record.degree > 2 ? 4 : 2});

  std::vector<std::string> pictures;
  for (const StatedField& stated : statement.fields) {
    const FieldLayout& field = stated.layout;
    if (field.is_number) continue;
    std::vector<Vector> entries;
    for (int i = 0; i < field.component_count; ++i) {
      entries.push_back(sample_component(tiling, space, u, field.first_component + i));
    }
    const char* style = looks_like_displacement(statement, field) ? "deformed" : "arrows";
    pictures.push_back(picture_json(field.name, "field", style, entries, tiling, reach_of_fields));
  }
  for (const Output& output : statement.outputs) {
    std::vector<Vector> entries;
    for (const Scalar& entry : output.entries) {
      entries.push_back(sample_output(tiling, space, u, entry));
    }
    pictures.push_back(
        picture_json(output.name, "output", "arrows", entries, tiling, reach_of_outputs));
  }
  JsonMembers members = tiling_members(tiling);
  members.emplace_back("pictures", json_array(pictures, ",\n"));
  return json_object(members);
}

std::string frames_json(const Computation& computation, const Statement& statement,
                        std::size_t max_bytes) {
  constexpr std::size_t most_frames = 50;
  const std::vector<double> times = computation.frame_times();
  if (times.empty()) return "null";
  const Space& space = *computation.solution().enriched.space;
  const std::size_t component_count = statement.component_names.size();
  const Tiling tiling =
      make_tiling(space.forest(), {max_bytes * 3 / 4 / (most_frames * component_count),
                                   intervals_across_root(space.forest(), 64), 2});
  std::vector<std::string> shown_times;
  std::vector<std::vector<Vector>> samples(component_count);
  const std::size_t count = std::min(times.size(), most_frames);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t number = i * (times.size() - 1) / std::max<std::size_t>(count - 1, 1);
    shown_times.push_back(json_number(times[number]));
    const Vector u = computation.frame(number).enriched.u;
    for (int c = 0; c < std::ssize(samples); ++c) {
      if (!statement.field_of(c).layout.is_number) {
        samples[c].push_back(sample_component(tiling, space, u, c));
      }
    }
  }
  std::vector<std::string> fields;
  for (std::size_t c = 0; c < component_count; ++c) {
    if (samples[c].empty()) continue;
    Vector ends;
    for (const Vector& frame : samples[c]) {
      const auto [low, high] = range_to_show(frame, tiling, reach_of_fields);
      ends.insert(ends.end(), {low, high});
    }
    std::vector<std::string> frames;
    for (const Vector& frame : samples[c]) frames.push_back(quantised(frame, range_of(ends)));
    fields.push_back(json_object(
        {{"name", json_string(statement.component_names[c])}, {"frames", json_array(frames)}}));
  }
  JsonMembers members = tiling_members(tiling);
  members.insert(members.end(),
                 {{"times", json_array(shown_times)}, {"fields", json_array(fields)}});
  return json_object(members);
}

std::string geometry_json(const CoarseMesh& mesh) {
  const BoundingBox box = picture_box(mesh);
  std::vector<std::uint8_t> grid_sizes;
  std::vector<Point> points;
  for (const CoarseCell& cell :
       std::span(mesh.cells).first(has_room_for_cells(mesh) ? mesh.cells.size() : 0)) {
    const int n = shape_points(cell);
    grid_sizes.push_back(n);
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        points.push_back(cell.map({1. * i / (n - 1), 1. * j / (n - 1)}).position);
      }
    }
  }
  return json_object({{"origin", json_array({json_number(box.low.x), json_number(box.low.y)})},
                      {"size", json_array({json_number(box.size().x), json_number(box.size().y)})},
                      {"sizes", json_bytes(grid_sizes)},
                      {"coordinates", json_bytes(short_coordinates(points, box))}});
}

}  // namespace pudwr::app
