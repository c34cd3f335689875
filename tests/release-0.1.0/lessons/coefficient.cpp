// A coefficient that no formula gives: a table of permeabilities. An observer watches the levels.
#include <array>
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  const std::array<std::array<double, 2>, 2> table{{{1, 3}, {2, 1}}};
  const Expression k =
      coefficient([&](double x, double y) { return table[y < 1 ? 0 : 1][x < 1 ? 0 : 1]; });

  Problem problem(Mesh::rectangle({0, 0}, {2, 2}, 2, 2));
  const Expression head = problem.add_field("head").unknown;
  problem.set_energy(integral(k * dot(grad(head), grad(head)) / 2));
  problem.add_dirichlet(head, "left", 1);
  problem.add_dirichlet(head, "right", 0);
  problem.add_goal("flow", reaction(head, "left"));

  solve(problem, {.max_levels = 3, .marking = Marking::uniform},
        [](const Level& level, const Computation&) {
          std::printf("level %d: flow %.4f, eta %.4f\n", level.level, level.goals[0].value,
                      level.eta);
        });
}
