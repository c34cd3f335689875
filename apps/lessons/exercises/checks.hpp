// The check of each exercise. It takes the student's function, prints what it finds, and returns
// the exit status. Nothing here gives an answer away: solutions.cpp does.
#pragma once

#include <cstdio>

#include "apps/textbook/examples.hpp"
#include "solver/discrete_problems.hpp"

namespace pudwr::core {

inline int compare(const char* what, double yours, double expected, double tolerance) {
  const bool is_right = std::abs(yours - expected) <= tolerance;
  std::printf("%s: %s is %.8g, and should be %.8g.\n", is_right ? "Right" : "Not yet", what, yours,
              expected);
  return is_right ? 0 : 1;
}

/// The unit square, with hanging nodes.
inline Mesh exercise_mesh() { return rectangle({0, 0}, {1, 1}, 4, 4).refined({0, 5, 6}); }
inline double exercise_source(Point x) { return 1 + 3 * x.x; }

/// With convection, so that the adjoint problem differs from the primal one.
inline int check_duality(const auto& goal_from_adjoint) {
  Equation equation = poisson();
  equation.source = [](Point x, Jet u) { return exercise_source(x) - 5 * u.gradient.x; };
  equation.source_derivative = [](Point, Jet, Jet w) { return -5 * w.gradient.x; };
  const FeFunction u = solve_primal(equation, FeFunction(Space(exercise_mesh(), 1))).u;
  const Functional goal = point_value({0.6, 0.4});
  return compare("the goal from the adjoint",
                 goal_from_adjoint(exercise_source, solve_adjoint(equation, u, goal)), goal(u),
                 1e-12);
}

inline int check_residual(const auto& residual) {
  const Problem problem{
      exercise_mesh(), p_laplacian(2, 1, exercise_source), {linear_goal(point_value({0.6, 0.4}))}};
  const Level level = solve_level(problem, problem.mesh);
  const FeFunction& u = level.base.u;
  return compare("rho(z_h)", residual(exercise_source, u, level.base.z), 0, 1e-12) |
         compare("rho(z_h2)", residual(exercise_source, u, level.enriched.z),
                 level.goal.value(level.enriched.u) - level.goal.value(u), 1e-12);
}

inline int check_hat(const auto& hat_coefficients) {
  const Mesh mesh = rectangle({0, 0}, {2, 2}, 2, 2).refined({0});
  const FeFunction zero(Space(mesh, 1));
  double largest_miss = 0;
  for (Index vertex = 0; vertex < 9; ++vertex) {
    Vector unit(mesh.vertex_count());
    unit[vertex] = 1;
    Vector yours = hat_coefficients(mesh, vertex);
    yours.resize(unit.size());
    largest_miss =
        std::max(largest_miss, max_norm(plus_scaled(yours, -1, zero.with(unit).coefficients())));
  }
  return compare("the largest distance from a continuous hat function", largest_miss, 0, 1e-14);
}

/// The whole estimator leaves errors of 0.1006 and 0.0522 on these levels.
inline int check_primal_marking(const auto& mark) {
  Vector errors;
  solve_adaptively(example_1(), {.max_levels = 8, .mark = mark}, [&](const Level& level) {
    errors.push_back(std::abs(level.goal.value(level.base.u)));
    std::printf("level %d, %d DoFs: error %.4f\n", level.number, level.dofs(), errors.back());
  });
  return compare("the error on level 3", errors[2], 0.1814, 1e-3) |
         compare("the error on level 5", errors[4], 0.0756, 1e-3);
}

inline int check_iteration_error(const auto& iteration_error) {
  const Problem problem{
      exercise_mesh(), p_laplacian(4, 0.1, exercise_source), {linear_goal(integral())}};
  const Level level = solve_level(problem, problem.mesh);
  const Functional goal = integral();
  const FeFunction u =
      level.base.u.with(plus_scaled(level.base.u.coefficients(), 0.1, level.base.u.coefficients()));
  const FeFunction z = solve_adjoint(problem.equation, u, goal);
  return compare("the iteration error", iteration_error(problem.equation, u, goal),
                 estimate_error(problem.equation, level.goal, {u, z}, level.enriched).eta_k, 1e-12);
}

inline int check_quotient(const auto& quotient_goal) {
  const Point a{0.3, 0.4};
  const Point b{0.8, 0.6};
  const Goal goal = quotient_goal(a, b);
  const Space space(exercise_mesh(), 1);
  const FeFunction u = interpolate([](Point x) { return 1 + x.x * x.y; }, space);
  const FeFunction w = interpolate([](Point x) { return 2 - x.y; }, space);
  const auto along_w = [&](double s) {
    return goal.value(u.with(plus_scaled(u.coefficients(), s, w.coefficients())));
  };
  return compare("J(u)", goal.value(u), u(a) / u(b), 1e-14) |
         compare("J'(u)(w)", goal.derivative(u)(w), (along_w(1e-5) - along_w(-1e-5)) / 2e-5, 1e-8);
}

/// On a corner singularity, where the errors do fall geometrically.
inline int check_saturation(const auto& estimated_saturation) {
  const Mesh mesh = rectangle({-1, -1}, {1, 1}, 2, 2, [](Point x) { return x.x > 0 && x.y < 0; });
  const Problem problem{mesh, poisson(), {linear_goal(integral())}};
  std::array<double, 3> enriched{};
  double value = 0;
  for (int i = 0; i < 3; ++i) {
    const Level level = solve_level(problem, mesh.refined_everywhere(3 + i));
    enriched[i] = level.goal.value(level.enriched.u);
    value = level.goal.value(level.base.u);
  }
  const double exact = 0.2140758;
  return compare("b", estimated_saturation(enriched, value),
                 std::abs((exact - enriched[2]) / (exact - value)), 0.005);
}

}  // namespace pudwr::core
