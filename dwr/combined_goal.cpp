#include "dwr/combined_goal.hpp"

#include <cmath>

namespace pudwr::detail {

CombinedGoal::CombinedGoal(const std::vector<Goal>& goals, Weighting weighting,
                           const Vector& differences, const Vector& sizes)
    : squares_(goals.size() > 1 && weighting == Weighting::squares) {
  if (goals.size() == 1) {
    scales_ = factors_ = {1};
    return;
  }
  for (std::size_t i = 0; i < goals.size(); ++i) {
    const double size = weighting == Weighting::absolute ? 1 : sizes[i];
    scales_.push_back(goals[i].weight / (squares_ ? size * size : size));
    factors_.push_back(scales_.back() *
                       (squares_ ? differences[i] : std::copysign(1., differences[i])));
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
