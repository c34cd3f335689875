// Two goals whose errors cancel in their sum, but not in the combined goal.
#include <cstdio>

#include "apps/textbook/equations.hpp"

using namespace pudwr::core;

int main() {
  const Mesh mesh = rectangle({0, 0}, {1, 1}, 8, 8);
  const auto eta_of = [&](const std::vector<Goal>& goals) {
    const Options options{.weighting = pudwr::Weighting::absolute};
    return solve_level({mesh, poisson(), goals}, mesh, options).estimate.eta();
  };
  const Functional mean = mean_value(mesh);
  const Functional peak = point_value({0.5, 0.5});

  std::printf("the mean alone  eta = %9.6f\n", eta_of({linear_goal(mean)}));
  std::printf("the peak alone  eta = %9.6f\n", eta_of({linear_goal(peak)}));
  std::printf("their sum       eta = %9.6f\n", eta_of({linear_goal(mean + peak)}));
  std::printf("both, combined  eta = %9.6f\n", eta_of({linear_goal(mean), linear_goal(peak)}));
}
