// The paper's Example 1 and its Table 1: the p-Laplacian with p = 4 on (-1, 1)^2, whose solution
// has the tip of a cone at the origin. The goal is the value there. Usage: example_1 [MAX_DOFS]
#include <cstdio>
#include <cstdlib>

#include "apps/textbook/examples.hpp"

using namespace pudwr::core;

int main(int argc, char** argv) try {
  const Problem problem = example_1();
  const Options options{.max_dofs = argc > 1 ? std::atoi(argv[1]) : 2000};
  if (options.max_dofs < 1) throw std::invalid_argument("usage: example_1 [MAX_DOFS]");
  const double exact = 0;

  std::puts("level   dofs  I_eff I_eff_gamma     |eta|   |eta_h|     error");
  solve_adaptively(problem, options, [&](const Level& level) {
    const double error = std::abs(exact - level.goal.value(level.base.u));
    const double eta = std::abs(level.estimate.eta());
    const double eta_h = std::abs(level.estimate.eta_h);
    std::printf("%5d %6d %6.3f %11.3f %9.2e %9.2e %9.2e\n", level.number, level.dofs(), eta / error,
                eta_h / error, eta, eta_h, error);
  });
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
