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

}  // namespace pudwr::core
