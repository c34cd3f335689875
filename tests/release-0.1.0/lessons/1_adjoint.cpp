// One equation, two goals, two different meshes.
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  std::puts("goal at   cells on the left   on the right");
  for (const double sensor : {0.5, 3.5}) {
    Problem problem(Mesh::rectangle({0, 0}, {4, 1}, 8, 2));
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(integral(dot(grad(u), grad(v)) - v));
    problem.add_dirichlet(u, "boundary", 0);
    problem.add_goal("J", at(u, sensor, 0.5));

    Computation computation(problem);
    while (computation.solve_and_estimate().level < 5) {
      computation.refine(mark_doerfler(computation.indicators()));
    }

    int left = 0;
    int right = 0;
    for (const Cell& cell : computation.cells()) ++(cell.centre.x < 2 ? left : right);
    std::printf("x = %.1f %19d %14d\n", sensor, left, right);
  }
}
