// The same Q1 solution, weighted with ever richer adjoints.
#include <cstdio>

#include "apps/textbook/equations.hpp"
#include "fem/pictures.hpp"

using namespace pudwr::core;

int main() {
  const Mesh mesh = rectangle({-1, -1}, {1, 1}, 8, 8, [](Point x) { return x.x > 0 && x.y < 0; });
  const Problem problem{mesh, poisson(), {linear_goal(integral())}};
  const double exact = 0.2140758;

  std::puts("weights   rho(z_h)   rho(z_h2 - z_h)     error   I_eff");
  for (int degree = 2; degree <= 5; ++degree) {
    const Level level = solve_level(problem, mesh, {.enriched_degree = degree});
    const Estimate& estimate = level.estimate;
    const double error = exact - level.goal.value(level.base.u);
    std::printf("Q%d %15.6f %17.6f %9.6f %7.3f\n", degree, std::abs(estimate.eta_k),
                estimate.eta_primal, error, estimate.eta_primal / error);
  }

  // The weight, drawn on a finer mesh so that it shows within each cell.
  const Level level = solve_level(problem, mesh);
  const Space fine(mesh.refined_everywhere(2), 2);
  const FeFunction z = transfer(level.base.z, fine);
  const Vector weight =
      plus_scaled(transfer(level.enriched.z, fine).coefficients(), -1, z.coefficients());
  draw_function("lesson2_weight.svg", z.with(weight), "weight: Q2 adjoint less Q1 adjoint");
}
