// A whole adaptive program: -Laplace u = 1 on the unit square, u = 0 on its boundary, and the goal
// J(u) = u(1/4, 1/4). Copy it, and change the mesh, the equation or the goal.
#include <cstdio>

#include "dwr/adaptive_loop.hpp"
#include "fem/pictures.hpp"

using namespace pudwr::core;

int main() try {
  // The corners, and the cells in x and y. A fifth argument leaves cells out, by their centres:
  // [](Point centre) { return centre.x > 0.5 && centre.y < 0.5; } makes an L-shape.
  const Mesh mesh = rectangle({0, 0}, {1, 1}, 4, 4);
  const Equation equation{
      .flux = [](Point, Jet u) { return u.gradient; },
      .flux_derivative = [](Point, Jet, Jet w) { return w.gradient; },
      .source = [](Point, Jet) { return 1.; },
  };
  // There are also integral() and mean_value(mesh), in fem/functional.hpp.
  const Goal goal = linear_goal(point_value({0.25, 0.25}));

  std::puts("level   dofs       J(u_h)        eta   J(u_h) + eta");
  const auto print = [&](const Level& level) {
    const double value = goal.value(level.base.u);
    const double eta = level.estimate.eta();
    std::printf("%5d %6d %12.8f %10.2e %14.8f\n", level.number, level.dofs(), value, eta,
                value + eta);
  };
  const Level last = solve_adaptively({mesh, equation, {goal}}, {.max_dofs = 1000}, print);

  draw_cells("indicators.svg", last.mesh(), last.estimate.indicators, "indicator of the cell");
  std::puts("Wrote indicators.svg");
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
