#include "fem/drawing/close_up.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/geometry/flatness.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// A cell is too thin to draw if its aspect ratio exceeds `least_flatness`, and its thickness is
/// below `visible_share` of the domain's size.
constexpr double least_flatness = 12;
constexpr double visible_share = 0.01;
/// The half-width of the close-up, in multiples of the thinnest cell's thickness.
constexpr double reach_of_close_up = 10;
constexpr int profile_points = 120;

/// The thinnest cell, and the longest among nearly equal ones. Boundary cells take precedence.
std::optional<Index> thinnest_flat_cell(const Forest& forest) {
  const double visible = visible_share * length(forest.coarse().bounds().size());
  std::optional<Index> found;
  std::tuple best{false, -HUGE_VAL, 0.};
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Flatness shape = flatness_of(forest, cell);
    if (shape.ratio < least_flatness || shape.thickness > visible) continue;
    const int side = shape.long_direction == 0 ? 2 : 0;
    const std::tuple rank{
        forest.neighbours(cell, side).empty() || forest.neighbours(cell, side + 1).empty(),
        -std::round(std::log2(shape.thickness)), shape.ratio};
    if (rank <= best) continue;
    found = cell;
    best = rank;
  }
  return found;
}

/// A corner of the cell whose longer side is shortest. If all cells are about equally long, as
/// across a strip, the cell `thinnest` is used.
Point corner_of_smallest_cell(const Forest& forest, Index thinnest) {
  const auto length_of = [&](Index cell) {
    const Flatness shape = flatness_of(forest, cell);
    return shape.thickness * shape.ratio;
  };
  Index smallest = thinnest;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    if (length_of(cell) < 0.99 * length_of(smallest)) smallest = cell;
  }
  return forest.map(forest.leaf(smallest), {0, 0}).position;
}

/// The part of a segment within the square of half-width `reach` around the origin.
std::vector<Point> clipped(Point from, Point to, double reach) {
  double first = 0;
  double last = 1;
  for (const auto coordinate : {&Point::x, &Point::y}) {
    const double start = from.*coordinate;
    const double way = to.*coordinate - start;
    if (way == 0 && std::abs(start) > reach) return {};
    if (way == 0) continue;
    const auto [enter, leave] = std::minmax({(-reach - start) / way, (reach - start) / way});
    first = std::max(first, enter);
    last = std::min(last, leave);
  }
  if (!(first < last)) return {};
  return {from + first * (to - from), from + last * (to - from)};
}

/// Adds a leaf's sides to the close-up. A long side may be curved, so it is sampled from both ends
/// with steps that double in length.
void add_edges(const Forest& forest, const Leaf& leaf, drawing::CloseUp& view) {
  for (int side = 0; side < 4; ++side) {
    const auto at = [&](double t) {
      return forest.map(leaf, point_on_side(side, t)).position - view.corner;
    };
    const double size = length(at(1) - at(0));
    for (const double end : {0., 1.}) {
      if (length(at(end)) > size + 2 * view.reach) continue;
      const int steps = std::clamp(std::ilogb(size / view.reach) + 2, 1, 50);
      for (int i = steps; i > 0; --i) {
        const double near = i == steps ? 0 : std::ldexp(1., -i - 1);
        std::vector<Point> piece =
            clipped(at(std::abs(end - near)), at(std::abs(end - std::ldexp(1., -i))), view.reach);
        if (!piece.empty()) view.edges.push_back(std::move(piece));
      }
    }
  }
}

/// Locates a point, and returns no cell if it is outside the domain. `locate` alone would move a
/// point that is slightly outside onto the boundary.
SamplePlace place_of(const Forest& forest, Point point, double accuracy) {
  constexpr int intervals = 64;
  try {
    const auto [cell, reference] = locate(forest, point).front();
    if (length(forest.map(forest.leaf(cell), reference).position - point) > accuracy) return {};
    return {cell, intervals, reference};
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace

std::optional<drawing::CloseUp> close_up_of(const Statement& statement, const Space& space,
                                            ConstView function) {
  const Forest& forest = space.forest();
  const std::optional<Index> cell = thinnest_flat_cell(forest);
  if (!cell) return std::nullopt;
  const Flatness shape = flatness_of(forest, *cell);
  const MappedPoint middle = forest.map(forest.leaf(*cell), {0.5, 0.5});
  drawing::CloseUp view{.corner = corner_of_smallest_cell(forest, *cell),
                        .thickness = shape.thickness,
                        .flatness = shape.ratio,
                        .reach = reach_of_close_up * shape.thickness,
                        .middle = middle.position};
  for (Index other = 0; other < forest.cell_count(); ++other) {
    add_edges(forest, forest.leaf(other), view);
  }

  const Point along = shape.long_direction == 0 ? middle.d_xi : middle.d_eta;
  const Point across = 1 / length(along) * Point{-along.y, along.x};
  Tiling line;
  Vector distances;
  for (int i = 0; i <= profile_points; ++i) {
    distances.push_back(view.reach * (2. * i / profile_points - 1));
    line.places.push_back(
        place_of(forest, view.middle + distances.back() * across, 0.01 * view.thickness));
  }
  for (const drawing::Quantity& quantity : quantities_in(statement)) {
    for (int c = 0; c < std::ssize(quantity.components) && !quantity.is_output; ++c) {
      const Vector values =
          sample_component(line, space, function, find_component(statement, quantity.name, c));
      std::vector<Point>& profile = view.profiles.emplace_back(quantity.components[c], 0).second;
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isfinite(values[i])) profile.push_back({distances[i], values[i]});
      }
    }
  }
  return view;
}

}  // namespace pudwr::detail
