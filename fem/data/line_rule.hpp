// Quadrature rules on pieces of a line, each with an estimate of its own error.
#pragma once

#include <vector>

namespace pudwr::detail {

/// A Gauss rule captures at least this fraction of the integral over an interval that ends in a
/// singularity like x^-0.95.
inline constexpr double caught_share = 0.2;

struct WeightedPoint {
  double place;
  double weight;
  double doubt;  // the point's weight in the estimate of the rule's error
};
using LineRule = std::vector<WeightedPoint>;

/// Adds a Gauss rule; the fraction `doubt` of its result counts as error. An interval of zero
/// length gives one point.
void add_gauss(LineRule& line, double from, double to, int points, double doubt = 0);

/// Adds the tanh-sinh rule, which tolerates singularities at both ends. Its error estimate compares
/// it with the rule of every other point, and uses the outermost points for the truncated tails.
void add_tanh_sinh(LineRule& line, double from, double to, double resolution);

}  // namespace pudwr::detail
