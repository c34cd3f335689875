// The paper's first example: a p-Laplacian whose solution has a cone tip where the goal is.
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  using namespace pudwr::symbols;
  const auto flux = [](const Expression& w) { return (1e-20 + dot(grad(w), grad(w))) * grad(w); };
  const Expression f = -div(flux(sqrt(x * x + y * y) * (x * x - 1) * (y * y - 1)));

  Problem problem(Mesh::rectangle({-1, -1}, {1, 1}, 2, 2));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(flux(u), grad(v)) - f * v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", at(u, 0, 0));

  const GoalValue goal = solve(problem, {.tolerance = 2e-3}).levels.back().goals[0];
  std::printf("J = %.4f +- %.4f\n", goal.enriched, goal.error_bar.value_or(-1));
}
