// A linear functional: a weighted integral, plus weighted values at points.
//
//     l(v) = integral of density v  +  sum of weight v(point)
#pragma once

#include "fem/function.hpp"

namespace pudwr::core {

struct WeightedPoint {
  Point point;
  double weight;
};

struct Functional {
  std::function<double(Point)> density = [](Point) { return 0.; };
  std::vector<WeightedPoint> points{};

  double operator()(const FeFunction& v) const;
};

Functional point_value(Point point);
/// The integral of density v over the domain; by default that of v.
Functional integral(std::function<double(Point)> density = [](Point) { return 1.; });
/// The integral of v, divided by the mesh's area.
Functional mean_value(const Mesh& mesh);

Functional operator+(const Functional& a, const Functional& b);
Functional operator*(double factor, Functional a);

/// Entry i is l(phi_i), for the shape functions of all DoFs, constrained or not.
Vector assemble_load(const Functional& l, const Space& space);

}  // namespace pudwr::core
