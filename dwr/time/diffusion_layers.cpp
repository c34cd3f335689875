#include "dwr/time/diffusion_layers.hpp"

#include <algorithm>

#include "dwr/analysis/alignment.hpp"
#include "dwr/analysis/wall_layers.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// A wall has a layer if the solution's mean squared change on the wall is this many times that in
/// the adjacent cells. An unresolved layer in a cell of the lowest degree gives twice this ratio.
constexpr double change_of_a_layer = 4;
/// A change below this fraction of the field's magnitude does not count as a layer.
constexpr double least_change = 1e-3;

}  // namespace

Vector layers_after(double duration, TimedProblem& timed, const Statement& statement,
                    const std::shared_ptr<const Space>& space, const Vector& first,
                    const Vector& last) {
  const int count = space->component_count();
  const Form residual = timed.stated.whole().residual.with(Role::unknown, [&](int c) {
    return c < count ? symbol(Role::unknown, c) : symbol(Role::unknown, c - count) / duration;
  });
  Vector layers = layers_across(timed, residual, {space, last, {}, {}}, walls_of(statement));
  Vector change = last;
  add_scaled(change, -1, first);
  const Vector sizes = sizes_by_field(*space, last);
  const Vector sizes_before = sizes_by_field(*space, first);
  for (std::size_t i = 0; i < change.size(); ++i) {
    const int field = space->components()[space->component_of_unknowns()[i]].field;
    change[i] /= sizes[field] + sizes_before[field] + 1e-300;
  }
  SymbolicExpression square = 0;
  for (int c = 0; c < count; ++c) {
    square = square + symbol(Role::unknown, c) * symbol(Role::unknown, c);
  }
  const auto integrals = [&](const Measure& measure) {
    return std::array{timed.integrator().integrate_by_cell({measure, square},
                                                           {{Role::unknown, space.get(), change}}),
                      timed.integrator().integrate_by_cell({measure, 1}, {})};
  };
  const auto mean_along = [&](Index side, const std::array<Vector, 2>& by_cell) {
    std::array<double, 2> sums{};
    for (const Index cell : cells_along(space->forest(), side)) {
      sums = {sums[0] + by_cell[0][cell], sums[1] + by_cell[1][cell]};
    }
    return sums[0] / sums[1];
  };
  const std::array<Vector, 2> in_cells = integrals({});
  for (Index own = 0; own < 4; ++own) {
    Measure walls{Measure::Kind::sides};
    for (Index side = own; side < std::ssize(layers); side += 4) {
      if (layers[side] > 0) walls.members.push_back(side);
    }
    if (walls.members.empty()) continue;
    const std::array<Vector, 2> on_walls = integrals(walls);
    for (const Index side : walls.members) {
      const double least =
          std::max(least_change * least_change, change_of_a_layer * mean_along(side, in_cells));
      if (mean_along(side, on_walls) < least) layers[side] = 0;
    }
  }
  return layers;
}

}  // namespace pudwr::detail
