// The shares of the vertices add up to the estimate, and their sizes steer the mesh.
#include <cstdio>

#include "apps/textbook/equations.hpp"
#include "fem/pictures.hpp"

using namespace pudwr::core;

int main() {
  const Mesh mesh = rectangle({-1, -1}, {1, 1}, 4, 4, [](Point x) { return x.x > 0 && x.y < 0; });
  const Problem problem{mesh, poisson(), {linear_goal(point_value({0.5, 0.5}))}};
  const auto doerfler = [](const Level& level) {
    return pudwr::mark_doerfler(level.estimate.indicators);
  };

  std::puts("cells      eta_h   sum of eta_i   sum of indicators");
  const auto print = [](const Level& level) {
    const Estimate& estimate = level.estimate;
    std::printf("%5d %10.2e %14.2e %19.2e\n", level.mesh().cell_count(), estimate.eta_h,
                sum(estimate.eta_by_vertex), sum(estimate.indicators));
  };
  const Level last = solve_adaptively(problem, {.max_levels = 6, .mark = doerfler}, print);
  draw_cells("lesson3_indicators.svg", last.mesh(), last.estimate.indicators,
             "indicator of the cell");
}
