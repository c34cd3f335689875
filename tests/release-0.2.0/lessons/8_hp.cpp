// At a corner, raising the degree alone gains less and less. Splitting as well wins the digits.
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  Mesh mesh = Mesh::rectangle({-1, -1}, {1, 1}, 4, 4);
  Problem problem(mesh.remove_cells([](Point p) { return p.x > 0 && p.y < 0; }));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) - v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("volume", integral(u));
  const double truth = 0.21407580268653;

  std::puts("degree  dofs      error        eta       b   I_eff");
  for (int degree = 1; degree <= 4; ++degree) {
    const Level level = Computation(problem, {.degree = degree}).solve_and_estimate();
    const double error = truth - level.goals[0].value;
    std::printf("%6d %5d %10.2e %10.2e %7.2f %7.2f\n", degree, static_cast<int>(level.dofs), error,
                level.eta, (truth - level.goals[0].enriched) / error, level.eta / error);
  }

  const Result hp = solve(problem, {.digits = 12});
  std::printf("hp:    %.11f\ntruth: %.11f\n", hp.levels.back().goals[0].enriched, truth);
}
