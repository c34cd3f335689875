// The remainder of the p-Laplacian: zero for p = 2, and else of higher order.
#include <cstdio>

#include "apps/textbook/equations.hpp"

using namespace pudwr::core;

int main() {
  const Mesh square = rectangle({0, 0}, {4, 4}, 4, 4);
  const Goal goal = linear_goal(point_value({1, 1}));

  std::puts("p  dofs   eta_primal  eta_adjoint     eta_R   J(u_h2) - J(u_h)");
  for (const int p : {2, 4}) {
    const Problem problem{square, p_laplacian(p, 1e-10, unit_source), {goal}};
    for (int times = 0; times < 3; ++times) {
      const Level level = solve_level(problem, square.refined_everywhere(times));
      const Estimate& estimate = level.estimate;
      std::printf("%d %5d %12.6f %12.6f %9.6f %18.6f\n", p, level.dofs(), estimate.eta_primal,
                  estimate.eta_adjoint, estimate.eta_R,
                  goal.value(level.enriched.u) - goal.value(level.base.u));
    }
  }
}
