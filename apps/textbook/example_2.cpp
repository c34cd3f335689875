// The paper's Example 2: the p-Laplacian with p = 4 and f = 1 on a plate with four square holes.
// One adjoint problem serves its four goals. Usage: example_2 [MAX_DOFS]
#include <cstdio>
#include <cstdlib>

#include "apps/textbook/equations.hpp"

using namespace pudwr::core;

namespace {

bool is_in_hole(Point x) {
  const auto is_in_band = [](double t) { return (1 < t && t < 2) || (3 < t && t < 4); };
  return is_in_band(x.x) && is_in_band(x.y);
}

/// J_1 = (1 + u(a)) (1 + u(b))
Goal product_goal(Point a, Point b) {
  return {[=](const FeFunction& u) { return (1 + u(a)) * (1 + u(b)); },
          [=](const FeFunction& u) {
            return (1 + u(b)) * point_value(a) + (1 + u(a)) * point_value(b);
          }};
}

/// J_2 = l(u)^2
Goal squared_goal(const Functional& l) {
  return {[=](const FeFunction& u) { return l(u) * l(u); },
          [=](const FeFunction& u) { return 2 * l(u) * l; }};
}

}  // namespace

int main(int argc, char** argv) try {
  const Options options{.max_dofs = argc > 1 ? std::atoi(argv[1]) : 2000};
  if (options.max_dofs < 1) throw std::invalid_argument("usage: example_2 [MAX_DOFS]");

  const Mesh mesh = rectangle({0, 0}, {5, 5}, 10, 10, is_in_hole);
  const auto in_centre = [](Point x) { return 2 < x.x && x.x < 3 && 2 < x.y && x.y < 3 ? 1. : 0.; };
  const std::vector<Goal> goals{
      product_goal({2.9, 2.1}, {2.1, 2.9}),
      squared_goal(integral() + -mesh.area() * point_value({2.5, 2.5})),
      linear_goal(integral(in_centre)),
      linear_goal(point_value({0.6, 0.6})),
  };

  // Here eta estimates the sum of the four relative errors.
  std::puts("level   dofs         J_1         J_2         J_3         J_4         eta");
  solve_adaptively({mesh, p_laplacian(4, 1e-10, unit_source), goals}, options,
                   [&](const Level& level) {
                     std::printf("%5d %6d", level.number, level.dofs());
                     for (const Goal& goal : goals)
                       std::printf(" %11.8f", goal.value(level.base.u));
                     std::printf(" %11.8f\n", level.estimate.eta());
                   });
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
