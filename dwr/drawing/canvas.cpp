// The values of fields and outputs at a tiling's places.
#include <algorithm>
#include <cmath>
#include <map>

#include "dwr/drawing/sketch.hpp"
#include "dwr/drawing/tiling.hpp"
#include "dwr/driver/fields.hpp"
#include "dwr/statement/statement.hpp"
#include "fem/form/traversal.hpp"
#include "fem/sampling.hpp"
#include "pudwr/error.hpp"
#include "text/wording.hpp"

namespace pudwr::detail {
namespace {

/// Bilinear between the values on the leaf's grid. On a grid point it is that value alone, so that
/// an infinite one beside it does no harm.
double value_at(const SamplePlace& place, const Vector& grid) {
  const int n = place.intervals;
  const Point at = n * place.reference;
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

// Every level is sampled, so this spares the kernel that an output needs.
Vector sample_component(const Tiling& tiling, const Space& space, ConstView function,
                        int component) {
  std::map<std::pair<int, int>, Table> tables;
  Vector local(space.layout_for(space.forest().max_extra_degree()).size());
  Vector grid;
  Vector samples;
  samples.reserve(tiling.places.size());
  Index gathered = no_index;
  for (const SamplePlace& place : tiling.places) {
    if (place.cell == no_index || !lives_in(space, component, place.cell)) {
      samples.push_back(NAN);
      continue;
    }
    if (std::exchange(gathered, place.cell) != place.cell) {
      const Layout& layout = space.layout(place.cell);
      const std::pair key{layout.degrees[component], place.intervals};
      if (!tables.contains(key)) tables.emplace(key, basis_on_grid(key.first, key.second));
      space.gather(place.cell, function, local.data());
      grid.resize((place.intervals + 1) * (place.intervals + 1));
      apply_tables(tables.at(key), tables.at(key), &local[layout.first_nodes[component]],
                   grid.data());
    }
    samples.push_back(value_at(place, grid));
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
  for (const SamplePlace& place : tiling.places) {
    const auto is_here = [&](Symbol s) { return lives_in(space, s.component, place.cell); };
    if (place.cell == no_index || (!fields.empty() && std::ranges::none_of(fields, is_here))) {
      continue;
    }
    std::vector<bool>& cells = cells_by_intervals[place.intervals];
    cells.resize(space.forest().cell_count());
    cells[place.cell] = true;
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
  for (const SamplePlace& place : tiling.places) {
    const auto grid = grids.find(place.cell);
    samples.push_back(grid == grids.end() ? NAN : value_at(place, grid->second));
  }
  return samples;
}

/// Only the user knows what a vector means.
bool looks_like_displacement(const Statement& statement, const FieldLayout& field) {
  if (field.name.starts_with("disp") || field.name.starts_with("vel")) {
    return field.name.starts_with("disp");
  }
  const auto is_pressure = [](const StatedField& f) { return f.layout.one_degree_lower; };
  return statement.sum_is_energy || std::ranges::none_of(statement.fields, is_pressure);
}

/// Its number among all fields' components.
int find_component(const Statement& statement, const std::string& name, int component) {
  std::vector<std::string> names;
  for (const StatedField& stated : statement.fields) {
    const FieldLayout& field = stated.layout;
    if (field.is_number) continue;
    names.push_back(field.name);
    if (field.name != name) continue;
    if (component >= 0 && component < field.component_count) {
      return field.first_component + component;
    }
    throw InputError(quote(name) + " has no component " + std::to_string(component));
  }
  throw InputError("there is no field " + quote(name) + " to draw" + suggest(name, names));
}

const Forest& solved_forest(const Computation& computation) {
  return computation.solution().coarse.space->forest();
}

}  // namespace
}  // namespace pudwr::detail

namespace pudwr::drawing {

Shape shape_of(const Mesh& mesh) {
  const detail::CoarseMesh& coarse = *mesh.coarse();
  const detail::BoundingBox box = detail::picture_box(coarse);
  Shape shape{box.low, box.high, {}};
  if (!detail::has_room_for_cells(coarse)) return shape;
  for (const detail::CoarseCell& cell : coarse.cells) {
    const int n = detail::shape_points(cell);
    std::vector<Point>& points = shape.cells.emplace_back();
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) {
        points.push_back(cell.map({1. * i / (n - 1), 1. * j / (n - 1)}).position);
      }
    }
  }
  return shape;
}

std::vector<Quantity> quantities_of(const Computation& computation) {
  const detail::Statement& statement = computation.statement();
  std::vector<Quantity> quantities;
  for (const detail::StatedField& stated : statement.fields) {
    const detail::FieldLayout& field = stated.layout;
    if (field.is_number) continue;
    const auto first = statement.component_names.begin() + field.first_component;
    quantities.push_back(
        {field.name,
         {first, first + field.component_count},
         false,
         field.component_count == 2 && detail::looks_like_displacement(statement, field)});
  }
  for (const auto& [name, entries] : statement.outputs) {
    Quantity& output = quantities.emplace_back(Quantity{name, {}, true});
    for (std::size_t i = 0; i < entries.size(); ++i) {
      output.components.push_back(entries.size() == 1 ? name
                                                      : name + "[" + std::to_string(i) + "]");
    }
  }
  return quantities;
}

Canvas::Canvas(const Computation& computation, const Resolution& resolution)
    : computation_(&computation) {
  if (resolution.max_samples < 4 || resolution.steps_across < 1 || resolution.steps_in_tile < 1) {
    throw InputError("a canvas needs at least 4 samples, and at least 1 step");
  }
  tiling_ = std::make_shared<detail::Tiling>(
      detail::make_tiling(detail::solved_forest(computation), resolution));
  level_ = computation.levels().size();
}

const detail::LevelSolution& Canvas::solution() const {
  if (computation_->levels().size() != level_) {
    throw InputError("this canvas is of an earlier level; make a new one");
  }
  return computation_->solution();
}

bool Canvas::is_raster() const { return tiling_->is_raster; }

std::vector<Tile> Canvas::tiles() const {
  if (is_raster()) return {{0, tiling_->intervals[0]}};
  std::vector<Tile> tiles;
  for (const detail::Subtree& tile : tiling_->tiles) {
    tiles.push_back({tile.depth, tiling_->intervals[tile.depth]});
  }
  return tiles;
}

std::vector<Point> Canvas::points() const {
  const detail::Forest& forest = solution().coarse.space->forest();
  std::vector<Point> points;
  for (const detail::SamplePlace& place : tiling_->places) {
    points.push_back(place.cell == detail::no_index
                         ? Point{NAN, NAN}
                         : forest.map(forest.leaf(place.cell), place.reference).position);
  }
  return points;
}

std::vector<double> Canvas::areas() const {
  std::vector<double> areas;
  areas.reserve(tiling_->places.size());
  for (const detail::SamplePlace& place : tiling_->places) areas.push_back(place.area);
  return areas;
}

std::vector<double> Canvas::values(const std::string& name, int component,
                                   Function function) const {
  const detail::Statement& statement = computation_->statement();
  const detail::Approximation& in =
      function == Function::enriched ? solution().enriched : solution().coarse;
  const double end = computation_->has_time() ? computation_->history().back().time : 0;
  for (const auto& [output, entries] : detail::outputs_at(statement, end)) {
    if (output != name) continue;
    if (function != Function::enriched || component < 0 || component >= std::ssize(entries)) {
      throw InputError("the output " + detail::quote(name) + " has only enriched values, in " +
                       std::to_string(entries.size()) + " components");
    }
    return detail::sample_output(*tiling_, *in.space, in.u, entries[component]);
  }
  return detail::sample_component(*tiling_, *in.space, function == Function::adjoint ? in.z : in.u,
                                  detail::find_component(statement, name, component));
}

std::vector<double> Canvas::values_in_frame(std::size_t frame, const std::string& name,
                                            int component) const {
  return detail::sample_component(
      *tiling_, *solution().enriched.space, computation_->frame(frame).enriched.u,
      detail::find_component(computation_->statement(), name, component));
}

std::vector<double> Canvas::largest(std::span<const double> by_cell) const {
  if (by_cell.size() != solution().indicators.size()) {
    throw InputError("there must be one value for each cell");
  }
  std::vector<double> values;
  for (const detail::Subtree& tile : tiling_->tiles) {
    values.push_back(std::ranges::max(by_cell.first(tile.last).subspan(tile.first)));
  }
  if (!is_raster()) return values;
  for (const detail::SamplePlace& place : tiling_->places) {
    values.push_back(place.cell == detail::no_index ? NAN : by_cell[place.cell]);
  }
  return values;
}

}  // namespace pudwr::drawing
