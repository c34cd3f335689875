#include <cmath>
#include <pudwr/pudwr.hpp>

#include "mesh/forest.hpp"
#include "solver/newton.hpp"

int main() {
  using namespace pudwr;
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}, cells_of_the_consumer, 1));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) - v));
  problem.add_dirichlet(u, "left", 0);
  problem.add_goal("mean", integral(u));
  const Result result = solve(problem, {.tolerance = tolerance_of_the_consumer});
  return result.tolerance_met && std::abs(result.levels.back().goals[0].enriched - 1. / 3) < 1e-8
             ? 0
             : 1;
}
