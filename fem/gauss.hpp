// Gauss points on [0, 1].
#pragma once

#include <vector>

namespace pudwr::core {

struct QuadratureRule {
  std::vector<double> points;
  std::vector<double> weights;
  int point_count = 0;
};

/// Exact for polynomials of degree 2 n - 1.
const QuadratureRule& gauss_rule(int n);

/// The n >= 2 Gauss-Lobatto points, which include both ends.
std::vector<double> gauss_lobatto_points(int n);

}  // namespace pudwr::core
