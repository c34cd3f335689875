// The same Q1 solution, weighted with ever richer adjoints.
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  Mesh mesh = Mesh::rectangle({-1, -1}, {1, 1}, 8, 8);
  Problem problem(mesh.remove_cells([](Point p) { return p.x > 0 && p.y < 0; }));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) - v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("volume", integral(u));
  problem.set_reference("volume", 0.2140758);

  std::puts("weights   rho(z)   rho(z2 - z)     error   I_eff");
  for (int degree = 2; degree <= 5; ++degree) {
    const Level level = Computation(problem, {.enriched_degree = degree}).solve_and_estimate();
    std::printf("Q%d %13.6f %13.6f %9.6f %7.3f\n", degree, level.eta_k, level.eta_primal,
                level.error.value_or(0), level.I_eff.value_or(0));
  }
}
