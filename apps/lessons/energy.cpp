// The remainder of the p-Laplacian: nothing for p = 2, and else of higher order.
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  std::puts("p  dofs   eta_primal  eta_adjoint     eta_R   J(u2) - J(u)");
  for (const int p : {2, 4}) {
    Problem problem(Mesh::rectangle({0, 0}, {4, 4}, 4, 4));
    const Expression u = problem.add_field("u").unknown;
    problem.set_energy(integral(pow(norm(grad(u)), p) / p - u));
    problem.add_dirichlet(u, "boundary", 0);
    problem.add_goal("J", at(u, 1, 1));

    const Options options{.max_levels = 3, .marking = Marking::uniform, .newton_balance = 0};
    const Result result = solve(problem, options);
    for (const Level& level : result.levels) {
      std::printf("%d %5d %12.6f %12.6f %9.6f %14.6f\n", p, static_cast<int>(level.dofs),
                  level.eta_primal, level.eta_adjoint, level.eta_R,
                  level.goals[0].enriched - level.goals[0].value);
    }
  }
}
