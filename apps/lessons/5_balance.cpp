// How early Newton's method may stop before the goal notices.
#include <cstdio>

#include "apps/textbook/equations.hpp"

using namespace pudwr::core;

int main() {
  const Problem problem{rectangle({0, 0}, {4, 4}, 4, 4),
                        p_laplacian(6, 1e-3, unit_source),
                        {linear_goal(integral())}};

  std::puts("balance   steps on levels 2 to 4      eta_k      eta_h   J(u_h) + eta");
  for (const double balance : {0., 0.01, 10.}) {
    const Options options{.newton_balance = balance};
    Level level = solve_level(problem, problem.mesh, options);
    int steps = 0;
    while (level.number < 4) {
      level = solve_level(problem, level.mesh().refined_everywhere(), options, &level);
      steps += level.newton_steps;
    }
    const Estimate& estimate = level.estimate;
    std::printf("%7.2f %24d %10.6f %10.6f %14.6f\n", balance, steps, estimate.eta_k, estimate.eta_h,
                level.goal.value(level.base.u) + estimate.eta());
  }
}
