// The paper's Example 2: the p-Laplacian with p = 4 and f = 1 on a plate with four square holes.
// One adjoint problem serves its four goals. Usage: example_2 [MAX_DOFS]
#include <cstdio>
#include <cstdlib>

#include "apps/textbook/examples.hpp"

using namespace pudwr::core;

int main(int argc, char** argv) try {
  const Options options{.max_dofs = argc > 1 ? std::atoi(argv[1]) : 2000};
  if (options.max_dofs < 1) throw std::invalid_argument("usage: example_2 [MAX_DOFS]");

  const Problem problem = example_2();

  // Here eta estimates the sum of the four relative errors.
  std::puts("level   dofs         J_1         J_2         J_3         J_4         eta");
  solve_adaptively(problem, options, [&](const Level& level) {
    std::printf("%5d %6d", level.number, level.dofs());
    for (const Goal& goal : problem.goals) std::printf(" %11.8f", goal.value(level.base.u));
    std::printf(" %11.8f\n", level.estimate.eta());
  });
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
