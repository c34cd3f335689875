#include "dwr/combined_goal.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {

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
    // A relative error means nothing, and never falls, while zero is among the plausible values.
    const double doubt = std::abs(difference) + enriched[i].error_bar.value_or(0);
    near_zero_.push_back(weighting != Weighting::absolute &&
                         (std::abs(enriched[i].value) <= 2 * doubt + 1e3 * enriched[i].rounding()));
    const double size =
        weighting == Weighting::absolute || near_zero_.back() ? 1 : std::abs(values[i]);
    scales_.push_back(goals[i].weight / (squares_ ? size * size : size));
    factors_.push_back(scales_.back() * (squares_ ? difference : std::copysign(1., difference)));
  }
}

double CombinedGoal::error(const Vector& errors) const {
  double sum = 0;
  for (std::size_t i = 0; i < errors.size(); ++i)
    sum += scales_[i] * std::pow(std::abs(errors[i]), squares_ ? 2 : 1);
  return sum;
}

}  // namespace pudwr::detail
