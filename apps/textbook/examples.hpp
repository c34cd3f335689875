// The paper's two examples (its Section 7): for each a mesh, an equation and the goals.
#pragma once

#include "apps/textbook/equations.hpp"

namespace pudwr::core {

/// The source for which p = 4 and eps = 0 give the solution u = r (x^2 - 1)(y^2 - 1), where r is
/// the distance from the origin. The examples' eps of 1e-10 would change it by less than round-off.
inline double cone_source(Point point) {
  // Jets carry out the product rule, so u_x and u_y come with their gradients.
  const double distance = length(point);
  const Jet one{1};
  const Jet x{point.x, {1, 0}};
  const Jet y{point.y, {0, 1}};
  const Jet r{distance, 1 / distance * point};
  const Jet inverse_r{1 / distance, -1 / (distance * distance) * r.gradient};
  const Jet bubble = (x * x - one) * (y * y - one);
  const Jet u_x = x * inverse_r * bubble + 2 * r * x * (y * y - one);
  const Jet u_y = y * inverse_r * bubble + 2 * r * y * (x * x - one);
  const Jet s = u_x * u_x + u_y * u_y;
  return -((s * u_x).gradient.x + (s * u_y).gradient.y);
}

/// The paper's Example 1. The goal is the value at the tip of the cone, which is exactly 0.
inline Problem example_1() {
  return {rectangle({-1, -1}, {1, 1}, 2, 2),
          p_laplacian(4, 1e-10, cone_source),
          {linear_goal(point_value({0, 0}))}};
}

inline bool is_in_hole(Point x) {
  const auto is_in_band = [](double t) { return (1 < t && t < 2) || (3 < t && t < 4); };
  return is_in_band(x.x) && is_in_band(x.y);
}

/// J_1 = (1 + u(a)) (1 + u(b))
inline Goal product_goal(Point a, Point b) {
  return {[=](const FeFunction& u) { return (1 + u(a)) * (1 + u(b)); },
          [=](const FeFunction& u) {
            return (1 + u(b)) * point_value(a) + (1 + u(a)) * point_value(b);
          }};
}

/// J_2 = l(u)^2
inline Goal squared_goal(const Functional& l) {
  return {[=](const FeFunction& u) { return l(u) * l(u); },
          [=](const FeFunction& u) { return 2 * l(u) * l; }};
}

/// The paper's Example 2: a plate with four square holes, and four goals.
inline Problem example_2() {
  const Mesh mesh = rectangle({0, 0}, {5, 5}, 10, 10, is_in_hole);
  const auto in_centre = [](Point x) { return 2 < x.x && x.x < 3 && 2 < x.y && x.y < 3 ? 1. : 0.; };
  const std::vector<Goal> goals{
      product_goal({2.9, 2.1}, {2.1, 2.9}),
      squared_goal(integral() + -mesh.area() * point_value({2.5, 2.5})),
      linear_goal(integral(in_centre)),
      linear_goal(point_value({0.6, 0.6})),
  };
  return {mesh, p_laplacian(4, 1e-10, unit_source), goals};
}

}  // namespace pudwr::core
