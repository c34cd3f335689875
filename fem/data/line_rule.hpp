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

/// Appends a Gauss rule on [from, to], whose error estimate is `doubt` times its result. An
/// interval of zero length gives one point of weight 1.
void add_gauss(LineRule& line, double from, double to, int points, double doubt = 0);

/// Appends the tanh-sinh rule, which tolerates singularities at both ends. Its error estimate is
/// the difference from the rule with twice the step, plus a term for the truncated tails.
void add_tanh_sinh(LineRule& line, double from, double to, double resolution);

}  // namespace pudwr::detail
