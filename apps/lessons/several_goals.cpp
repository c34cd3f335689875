// Two goals whose errors cancel in their sum, but not in the combined functional.
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  Problem plate(Mesh::rectangle({0, 0}, {1, 1}, 8, 8));
  const auto [u, v] = plate.add_field("u");
  plate.set_residual(integral(dot(grad(u), grad(v)) - v));
  plate.add_dirichlet(u, "boundary", 0);
  const Expression mean = integral(u);
  const Expression peak = at(u, 0.5, 0.5);

  Problem sum = plate;
  sum.add_goal("sum", mean + peak);
  std::printf("their sum as one goal: eta = %9.6f\n", Computation(sum).solve_and_estimate().eta);

  plate.add_goal("mean", mean);
  plate.add_goal("peak", peak);
  const Level level = Computation(plate, {.weighting = Weighting::absolute}).solve_and_estimate();
  std::printf("as two goals:          eta = %9.6f\n", level.eta);
  for (const GoalValue& goal : level.goals) {
    std::printf("%s:         J(u2) - J(u) = %9.6f\n", goal.name.c_str(),
                goal.enriched - goal.value);
  }
}
