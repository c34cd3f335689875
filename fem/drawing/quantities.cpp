#include "fem/drawing/quantities.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "fem/drawing/sampling.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Interpolates bilinearly on the leaf's sample grid. At a grid point only that value is used, so
/// that an infinite neighbour does no harm.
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

DenseMatrix basis_on_grid(int degree, int intervals) {
  Vector points;
  for (int i = 0; i <= intervals; ++i) points.push_back(1. * i / intervals);
  return basis_values(degree, points);
}

/// Guesses whether a vector field is a displacement, from its name and the kind of equation.
bool looks_like_displacement(const Statement& statement, const FieldLayout& field) {
  if (field.name.starts_with("disp") || field.name.starts_with("vel")) {
    return field.name.starts_with("disp");
  }
  const auto is_pressure = [](const StatedField& f) { return f.layout.one_degree_lower; };
  return statement.sum_is_energy || std::ranges::none_of(statement.fields, is_pressure);
}

}  // namespace

// Samples a component directly. This runs on every level, so it avoids compiling a kernel.
Vector sample_component(const Tiling& tiling, const Space& space, ConstView function,
                        int component) {
  std::map<std::pair<int, int>, DenseMatrix> tables;
  Vector local(space.most_nodes());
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
      const auto along = [&](int direction) -> const DenseMatrix& {
        const std::pair key{layout.degrees[component][direction], place.intervals};
        if (!tables.contains(key)) tables.emplace(key, basis_on_grid(key.first, key.second));
        return tables.at(key);
      };
      space.gather(place.cell, function, local.data());
      grid.resize((place.intervals + 1) * (place.intervals + 1));
      apply_tables(along(0), along(1), &local[layout.first_nodes[component]], grid.data());
    }
    samples.push_back(value_at(place, grid));
  }
  return samples;
}

Vector sample_output(const Tiling& tiling, const Space& space, ConstView function,
                     const SymbolicExpression& output) {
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

std::vector<drawing::Quantity> quantities_in(const Statement& statement) {
  std::vector<drawing::Quantity> quantities;
  for (const StatedField& stated : statement.fields) {
    const FieldLayout& field = stated.layout;
    if (field.is_number) continue;
    const auto first = statement.component_names.begin() + field.first_component;
    quantities.push_back({field.name,
                          {first, first + field.component_count},
                          false,
                          field.component_count == 2 && looks_like_displacement(statement, field)});
  }
  for (const auto& [name, entries] : statement.outputs) {
    drawing::Quantity& output = quantities.emplace_back(drawing::Quantity{name, {}, true});
    for (std::size_t i = 0; i < entries.size(); ++i) {
      output.components.push_back(entries.size() == 1 ? name
                                                      : name + "[" + std::to_string(i) + "]");
    }
  }
  return quantities;
}

}  // namespace pudwr::detail
