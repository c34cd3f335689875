// One equation, two goals, two different meshes.
#include <cstdio>

#include "apps/textbook/equations.hpp"
#include "fem/pictures.hpp"

using namespace pudwr::core;

int main() {
  const Mesh strip = rectangle({0, 0}, {4, 1}, 8, 2);
  const auto doerfler = [](const Level& level) {
    return pudwr::mark_doerfler(level.estimate.indicators);
  };

  std::puts("sensor at   cells on the left   on the right");
  for (const double sensor : {3.5, 0.5}) {
    const Problem problem{strip, poisson(), {linear_goal(point_value({sensor, 0.5}))}};
    const Level last = solve_adaptively(problem, {.max_levels = 5, .mark = doerfler});

    const Mesh& mesh = last.mesh();
    int left = 0;
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) left += mesh.centre(cell).x < 2 ? 1 : 0;
    std::printf("x = %.1f %21d %14d\n", sensor, left, mesh.cell_count() - left);
    draw_function("lesson1_adjoint.svg", last.base.z, "adjoint solution at the centre of the cell");
  }
}
