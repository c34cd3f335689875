#include "apps/report/snapshot.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "apps/output/json.hpp"
#include "apps/report/colour_scale.hpp"

namespace pudwr::app {
namespace {

using drawing::Canvas;
using drawing::Function;
using drawing::Quantity;

/// The argument `reach` of range_to_show. It is larger for fields, whose peaks are usually of
/// interest; an output's peak is usually a singularity.
constexpr double reach_of_fields = 4;
constexpr double reach_of_outputs = 1;
/// The colour scale covers at most this many refinement levels, so that a few deeply refined corner
/// cells do not use it up.
constexpr double most_coloured_depths = 16;
/// The limit on the segments of all marks together, which then take 1 MB of a report.
constexpr std::size_t most_marked_segments = 45'000;

JsonMembers tiling_members(const Canvas& canvas) {
  std::vector<std::uint8_t> depths;
  std::vector<std::string> intervals;  // by depth
  for (const auto& [depth, steps] : canvas.tiles()) {
    if (!canvas.is_raster()) depths.push_back(depth);
    if (depth >= std::ssize(intervals)) intervals.resize(depth + 1, "1");
    intervals[depth] = std::to_string(steps);
  }
  return {{"raster", canvas.is_raster() ? "true" : "false"},
          {"intervals", json_array(intervals)},
          {"depths", json_bytes(depths)}};
}

JsonMembers cell_members(const Canvas& canvas, const Computation& computation) {
  Samples depths;
  Samples degrees;
  for (const Cell& cell : computation.cells()) {
    depths.push_back(cell.depth);
    degrees.push_back(cell.degree);
  }
  depths = canvas.largest(depths);
  const auto [shallowest, deepest] = range_of(depths);
  Samples logarithms = canvas.largest(computation.indicators());
  for (double& value : logarithms) value = std::log10(value + 1e-300);
  const auto [least, most] = range_of(logarithms);
  JsonMembers members{
      {"refinement",
       quantised(depths, {shallowest,
                          std::clamp(deepest, shallowest + 2, shallowest + most_coloured_depths)})},
      {"indicators", quantised(logarithms, {std::max(least, most - 4), most})}};
  if (const Level& level = computation.levels().back(); level.digits) {
    members.emplace_back("degree",
                         quantised(canvas.largest(degrees), {1, std::max(4., 1. * level.degree)}));
  }
  return members;
}

struct Component {
  std::string field;
  int number;
  std::string name;
};

std::vector<Component> components_of_fields(const Computation& computation) {
  std::vector<Component> components;
  for (const Quantity& quantity : drawing::quantities_of(computation)) {
    for (int i = 0; !quantity.is_output && i < std::ssize(quantity.components); ++i) {
      components.push_back({quantity.name, i, quantity.components[i]});
    }
  }
  return components;
}

/// A vector gets its magnitude as a third component.
std::string picture_json(const Quantity& quantity, const Canvas& canvas) {
  std::vector<Samples> entries;
  for (int i = 0; i < std::ssize(quantity.components); ++i) {
    entries.push_back(canvas.values(quantity.name, i));
  }
  if (entries.size() == 2) {
    Samples lengths(entries[0].size());
    std::ranges::transform(entries[0], entries[1], lengths.begin(),
                           [](double x, double y) { return std::hypot(x, y); });
    entries.push_back(lengths);
  }
  const double reach = quantity.is_output ? reach_of_outputs : reach_of_fields;
  std::vector<std::string> coded;
  for (const Samples& samples : entries) {
    coded.push_back(quantised(samples, range_to_show(samples, canvas.areas(), reach), 2));
  }
  return json_object({{"name", json_string(quantity.name)},
                      {"kind", json_string(quantity.is_output ? "output" : "field")},
                      {"style", json_string(quantity.is_displacement ? "deformed" : "arrows")},
                      {"entries", json_array(coded)}});
}

/// Coordinates in units of the box's width, relative to its lower corner so that a distant origin
/// costs no digits.
std::string coordinates_json(const std::vector<Point>& points, const drawing::Shape& shape) {
  const double width = shape.high.x - shape.low.x;
  std::vector<float> coordinates;
  for (const auto& [x, y] : points) {
    coordinates.insert(coordinates.end(), {static_cast<float>((x - shape.low.x) / width),
                                           static_cast<float>((y - shape.low.y) / width)});
  }
  return json_bytes(coordinates);
}

}  // namespace

std::string level_json(const Computation& computation, std::size_t max_bytes) {
  const Level& level = computation.levels().back();
  const std::vector<Component> components = components_of_fields(computation);
  const Canvas canvas(computation, {max_bytes * 3 / 4 / (1 + 2 * components.size()), 48,
                                    std::min(level.degree, 2)});
  const Samples areas = canvas.areas();
  const auto field_json = [&](const Component& component, Function function) {
    const Samples samples = canvas.values(component.field, component.number, function);
    return quantised(samples, range_to_show(samples, areas, reach_of_fields));
  };
  std::vector<std::string> fields;
  for (const Component& component : components) {
    fields.push_back(json_object({{"name", json_string(component.name)},
                                  {"solution", field_json(component, Function::solution)},
                                  {"adjoint", field_json(component, Function::adjoint)}}));
  }
  JsonMembers members = tiling_members(canvas);
  std::ranges::copy(cell_members(canvas, computation), std::back_inserter(members));
  members.insert(members.end(), {{"level", std::to_string(level.level)},
                                 {"cells", std::to_string(level.cells)},
                                 {"dofs", std::to_string(level.dofs)},
                                 {"fields", json_array(fields)}});
  return json_object(members);
}

std::string answer_json(const Computation& computation, std::size_t max_bytes) {
  const std::vector<Quantity> quantities = drawing::quantities_of(computation);
  std::size_t entry_count = 0;
  for (const Quantity& quantity : quantities) {
    entry_count += quantity.components.size() == 2 ? 3 : quantity.components.size();
  }
  const Canvas canvas(computation, {max_bytes * 3 / 4 / (1 + 2 * entry_count), 128,
                                    computation.levels().back().degree > 2 ? 4 : 2});
  std::vector<std::string> pictures;
  for (const Quantity& quantity : quantities) pictures.push_back(picture_json(quantity, canvas));
  JsonMembers members = tiling_members(canvas);
  members.emplace_back("pictures", json_array(pictures, ",\n"));
  return json_object(members);
}

std::string frames_json(const Computation& computation, std::size_t max_bytes) {
  const std::vector<double> times = computation.frame_times();
  const std::size_t most_frames = computation.has_time() ? 50 : times.size();
  const std::vector<Component> components = components_of_fields(computation);
  if (times.empty() || components.empty()) return "null";
  const drawing::Resolution resolution{max_bytes * 3 / 4 / (most_frames * components.size()), 64,
                                       2};
  std::vector<Canvas> canvases;
  std::vector<std::string> tilings;  // null where the tiling equals the previous one
  std::string last_tiling;
  std::vector<std::size_t> shown;
  std::vector<std::string> shown_times;
  const std::size_t count = std::min(times.size(), most_frames);
  for (std::size_t i = 0; i < count; ++i) {
    shown.push_back(i * (times.size() - 1) / std::max<std::size_t>(count - 1, 1));
    shown_times.push_back(json_number(times[shown.back()]));
    JsonMembers members =
        tiling_members(canvases.emplace_back(computation, resolution, shown.back()));
    if (const Mesh mesh = computation.frame_mesh(shown.back());
        mesh.coarse() != computation.mesh().coarse() && !canvases.back().is_raster()) {
      members.emplace_back("geometry", geometry_json(drawing::shape_of(mesh)));
    }
    const std::string tiling = json_object(members);
    tilings.push_back(std::exchange(last_tiling, tiling) == tiling ? "null" : tiling);
  }
  std::vector<std::string> fields;
  for (const Component& component : components) {
    std::vector<Samples> samples;
    Samples ends;
    for (std::size_t i = 0; i < count; ++i) {
      samples.push_back(canvases[i].values_in_frame(shown[i], component.field, component.number));
      const auto [low, high] = range_to_show(samples.back(), canvases[i].areas(), reach_of_fields);
      ends.insert(ends.end(), {low, high});
    }
    std::vector<std::string> frames;
    for (const Samples& frame : samples) frames.push_back(quantised(frame, range_of(ends)));
    fields.push_back(
        json_object({{"name", json_string(component.name)}, {"frames", json_array(frames)}}));
  }
  return json_object({{"tilings", json_array(tilings)},
                      {"times", json_array(shown_times)},
                      {"fields", json_array(fields)}});
}

std::string geometry_json(const drawing::Shape& shape) {
  std::vector<std::uint8_t> grid_sizes;
  std::vector<Point> points;
  for (const std::vector<Point>& cell : shape.cells) {
    grid_sizes.push_back(std::lround(std::sqrt(cell.size())));
    points.insert(points.end(), cell.begin(), cell.end());
  }
  const auto pair = [](double x, double y) { return json_array({json_number(x), json_number(y)}); };
  return json_object({{"origin", pair(shape.low.x, shape.low.y)},
                      {"size", pair(shape.high.x - shape.low.x, shape.high.y - shape.low.y)},
                      {"sizes", json_bytes(grid_sizes)},
                      {"coordinates", coordinates_json(points, shape)}});
}

std::string marks_json(const Computation& computation, const drawing::Shape& shape) {
  using Kind = drawing::Mark::Kind;
  const std::map<Kind, const char*> names{{Kind::outline, "outline"},
                                          {Kind::condition, "condition"},
                                          {Kind::load, "load"},
                                          {Kind::goal, "goal"},
                                          {Kind::goal_point, "point"}};
  std::vector<std::string> items;
  for (const drawing::Mark& mark : drawing::marks_of(computation, most_marked_segments)) {
    items.push_back(json_object({{"kind", json_string(names.at(mark.kind))},
                                 {"field", json_string(mark.field)},
                                 {"label", json_string(mark.label)},
                                 {"segments", coordinates_json(mark.segments, shape)},
                                 {"points", coordinates_json(mark.points, shape)}}));
  }
  return json_array(items, ",\n");
}

}  // namespace pudwr::app
