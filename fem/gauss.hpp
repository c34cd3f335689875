// Gauss points on [0, 1].
#pragma once

#include <vector>

namespace pudwr::detail {

struct QuadratureRule {
  std::vector<double> points;
  std::vector<double> weights;
  int order = 0;  // it integrates the products of polynomials below this degree
};

/// Exact for polynomials of degree 2 n - 1.
const QuadratureRule& gauss_rule(int n);

/// That rule on each interval between the cuts, which run from 0 to 1.
QuadratureRule composite_gauss_rule(int n, const std::vector<double>& cuts);
/// The n >= 2 Gauss-Lobatto points, which include both ends.
std::vector<double> gauss_lobatto_points(int n);

/// The n Gauss-Radau points that include 1.
std::vector<double> gauss_radau_points(int n);

}  // namespace pudwr::detail
