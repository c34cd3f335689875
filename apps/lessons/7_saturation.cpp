// The two-sided bound on the paper's Example 1, under uniform and under adaptive refinement.
#include <cstdio>

#include "apps/textbook/examples.hpp"

using namespace pudwr::core;

int main() {
  const Problem problem = example_1();
  const double exact = 0;
  const auto print = [&](const Level& level) {
    const double error = std::abs(exact - level.goal.value(level.base.u));
    const double b = std::abs(exact - level.goal.value(level.enriched.u)) / error;
    const double eta = std::abs(level.estimate.eta());
    std::printf("%6d %6.3f %6.3f %14.2e %10.2e %14.2e\n", level.dofs(), b, eta / error,
                eta / (1 + b), error, eta / (1 - b));
  };

  std::puts("  dofs      b  I_eff  |eta|/(1 + b)    |error|  |eta|/(1 - b)");
  std::puts("uniform");
  Level level = solve_level(problem, problem.mesh);
  while (level.dofs() < 4000) {
    level = solve_level(problem, level.mesh().refined_everywhere(), {}, &level);
    print(level);
  }
  std::puts("adaptive");
  solve_adaptively(problem, {.max_dofs = 4000}, [&](const Level& each) {
    if (each.number % 4 == 1) print(each);
  });
}
