#include "dwr/combined_goal.hpp"

#include <cmath>

namespace pudwr::detail {
namespace {

/// A relative error means nothing, and never falls, while zero is among the plausible values.
bool may_be_zero(double value, const EnrichedGoal& goal) {
  return std::abs(goal.value) <=
         2 * (std::abs(goal.value - value) + goal.drift) + 1e3 * goal.rounding();
}

/// Such a goal's error is absolute; but in small units, that would let it pass unresolved.
double size_for_zero(const EnrichedGoal& goal) {
  const double scale = goal.sensitivity + goal.curvature;
  return scale > 0 && scale < 1 ? scale : 1;
}

}  // namespace

CombinedGoal::CombinedGoal(const std::vector<Goal>& goals, Weighting weighting,
                           const Vector& values, const std::vector<EnrichedGoal>& enriched)
    : squares_(goals.size() > 1 && weighting == Weighting::squares) {
  if (goals.size() == 1) {
    scales_ = factors_ = {1};
    near_zero_ = {false};
    return;
  }
  for (std::size_t i = 0; i < goals.size(); ++i) {
    const double difference = enriched[i].value - values[i];
    near_zero_.push_back(weighting != Weighting::absolute && may_be_zero(values[i], enriched[i]));
    double size = weighting == Weighting::absolute ? 1 : std::abs(values[i]);
    if (near_zero_.back()) size = size_for_zero(enriched[i]);
    scales_.push_back(goals[i].weight / (squares_ ? size * size : size));
    factors_.push_back(scales_.back() * (squares_ ? difference : std::copysign(1., difference)));
  }
}

double CombinedGoal::error(const Vector& errors) const {
  double sum = 0;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    sum += scales_[i] * std::pow(std::abs(errors[i]), squares_ ? 2 : 1);
  }
  return sum;
}

}  // namespace pudwr::detail
