#include "dwr/refinement/reference_plan.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/refinement/cuts.hpp"
#include "dwr/refinement/plan.hpp"
#include "mesh/forest/point_location.hpp"
#include "mesh/geometry/flatness.hpp"

namespace pudwr::detail {
namespace {

/// The reference solve splits towards a singularity until this fraction of its error is left.
constexpr double left_by_reference_solve = 0.2;
/// The reference solve does not split a rough cell whose error is below this fraction of the wanted
/// error per cell.
constexpr double negligible_cell = 1e-4;
/// Where one more degree leaves more than the fraction `unsteady_contraction` of a cell's error,
/// convergence is irregular, and a single degree may gain almost nothing. The reference solve adds
/// two degrees there, if the cell's error exceeds `weighty_cell` times the allowed error.
constexpr double weighty_cell = 0.01;
constexpr double unsteady_contraction = 0.15;

int splits_left(const Forest& forest, Index cell) {
  const Leaf& leaf = forest.leaf(cell);
  const Point offset = from_nearest_corner(leaf).second;
  const bool touches_corner =
      (offset.x == 0 || offset.x == -1) && (offset.y == 0 || offset.y == -1);
  return std::max(0, (touches_corner ? max_depth_at_vertex : max_depth) - leaf.depth);
}

/// Whether the solution is even or odd across the cell, so that one more degree adds nothing and
/// the reference solve must add two. A cell at a hanging node limits the degree of its coarser
/// neighbour's edge but covers only half of that edge, so the neighbour is tested too.
bool needs_two_degrees(const ClassifiedCells& cells, Index cell) {
  const Forest& forest = cells.forest;
  const auto skips = [&](Index at, bool Smoothness::*degree) {
    return cells.primal[at].*degree || cells.adjoint[at].*degree;
  };
  const Leaf& leaf = forest.leaf(cell);
  for (int side = 0; side < 4; ++side) {
    if (!leaf.hangs(side)) continue;
    const Index coarser = forest.neighbours(cell, side).front();
    const int lower_by = forest.extra_degrees(coarser)[direction_in(forest, coarser, cell, side)] -
                         forest.extra_degrees(cell)[direction_of_side(side)];
    if (lower_by >= 0 && skips(coarser, lower_by % 2 == 0 ? &Smoothness::skips_next_degree
                                                          : &Smoothness::skips_top_degree)) {
      return true;
    }
  }
  return skips(cell, &Smoothness::skips_next_degree);
}

}  // namespace

ReferenceMesh reference_mesh_for(const ClassifiedCells& cells, double wanted) {
  const Forest& forest = cells.forest;
  RefinementPlan plan(forest);
  Vector tails(forest.cell_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const CellChoice& found = cells.choices[cell];
    const bool matters = cells.errors[cell] > negligible_cell * wanted / forest.cell_count();
    plan.splits[cell] = (found.action == Action::split || found.action == Action::grade) && matters;
    const bool is_unsteady =
        found.contraction > unsteady_contraction && cells.errors[cell] > weighty_cell * wanted;
    if (!plan.splits[cell] && (is_unsteady || needs_two_degrees(cells, cell))) {
      plan.raises[cell] = {1, 1};
    }
    // If u varies along one direction only, one more degree adds a single coefficient, which may be
    // small by chance.
    for (const int d : {0, 1}) {
      if (!plan.splits[cell] && cells.primal[cell].profiles[d].is_all) plan.raises[cell][d] = 1;
    }
    if (plan.splits[cell] && found.action == Action::grade && !found.is_measured) {
      // A singular feature at a flat cell's corner may be as small as the cell's thickness.
      if (const double ratio = flatness_of(forest, cell).ratio;
          ratio > flat_ratio && cells.errors[cell] * std::sqrt(ratio) > weighty_cell * wanted) {
        plan.gradings[found.vertex] =
            std::max(plan.gradings[found.vertex],
                     std::min(splits_left(forest, cell), steps_to_gain(ratio, 0.5, most_splits)));
      }
    }
    if (!found.is_measured) continue;
    const int splits =
        std::min(splits_left(forest, cell),
                 steps_to_gain(1 / left_by_reference_solve,
                               std::min(found.contraction, slowest_rate), most_splits));
    plan.gradings[found.vertex] = splits;
    tails[cell] = splits > 0 ? found.tail_after(splits) : HUGE_VAL;
  }
  return {std::make_shared<Forest>(plan.apply(forest, false)), tails};
}

}  // namespace pudwr::detail
