// The boundary value problem -div flux(x, u, grad u) = source(x, u, grad u), with Dirichlet data.
// Its weak form is A(u)(v) = 0 for all v that vanish on the boundary, where
//
//     A(u)(v) = integral of  flux . grad v - source v.
#pragma once

#include <functional>

#include "fem/jet.hpp"

namespace pudwr::core {

struct Equation {
  std::function<Point(Point x, Jet u)> flux;
  /// The derivative of flux(x, u + s w) by s, at s = 0.
  std::function<Point(Point x, Jet u, Jet w)> flux_derivative;
  std::function<double(Point x, Jet u)> source;
  /// The same for the source. The default suits one that does not depend on u.
  std::function<double(Point x, Jet u, Jet w)> source_derivative = [](Point, Jet, Jet) {
    return 0.;
  };
  std::function<double(Point x)> boundary_value = [](Point) { return 0.; };

  /// at(x, u)(v) is the integrand of A(u)(v).
  Integrand at(Point x, Jet u) const { return {flux(x, u), source(x, u)}; }
  /// derivative_at(x, u, w)(v) is the integrand of A'(u)(w, v).
  Integrand derivative_at(Point x, Jet u, Jet w) const {
    return {flux_derivative(x, u, w), source_derivative(x, u, w)};
  }
};

}  // namespace pudwr::core
