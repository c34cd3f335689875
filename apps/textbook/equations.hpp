// The equations that the paper's examples and the lessons share.
#pragma once

#include "dwr/adaptive_loop.hpp"

namespace pudwr::core {

/// The regularised p-Laplacian, -div((eps^2 + |grad u|^2)^((p - 2)/2) grad u) = f. For p = 2 it is
/// Poisson's equation.
inline Equation p_laplacian(double p, double eps, const std::function<double(Point)>& f) {
  const auto flux = [=](Point, Jet u) {
    const double s = eps * eps + dot(u.gradient, u.gradient);
    return std::pow(s, p / 2 - 1) * u.gradient;
  };
  const auto flux_derivative = [=](Point, Jet u, Jet w) {
    const double s = eps * eps + dot(u.gradient, u.gradient);
    return std::pow(s, p / 2 - 1) *
           (w.gradient + (p - 2) * dot(u.gradient, w.gradient) / s * u.gradient);
  };
  return {flux, flux_derivative, [f](Point x, Jet) { return f(x); }};
}

/// The source f = 1.
inline double unit_source(Point /*x*/) { return 1; }

/// -Laplace u = 1.
inline Equation poisson() { return p_laplacian(2, 1, unit_source); }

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

}  // namespace pudwr::core
