// Quadrature rules on pieces of a line, each with an estimate of its own error.
#pragma once

#include <vector>

namespace pudwr::detail {

/// A Gauss rule catches at least this share of a piece that ends in a singularity like x^-0.95.
inline constexpr double caught_share = 0.2;

struct WeightedPoint {
  double place;
  double weight;
  double doubt;  // its weight in the estimate of the error
};
using LineRule = std::vector<WeightedPoint>;

/// `doubt` is the share of the result that counts as error. A piece of no length is one point.
void add_gauss(LineRule& line, double from, double to, int points, double doubt = 0);

/// The double-exponential rule, which bears singularities at both ends. Every other point makes
/// the rule it is compared with, and the outermost stand for what lies beyond them.
void add_tanh_sinh(LineRule& line, double from, double to, double resolution);

}  // namespace pudwr::detail
