// From the steps' shares of eta to the error that J(u2) is expected to have, and to shorter steps.
#pragma once

#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class StepErrors {
 public:
  StepErrors() = default;
  StepErrors(const std::vector<Step>& steps, const TimeEstimate& estimate);

  double expected() const { return sum_of(expected_); }
  /// Steps of this degree that should bring the error to a target; with 0, all are halved.
  std::vector<Step> refined(const std::vector<Step>& steps, int degree, double target) const;

 private:
  Vector expected_;
  Vector of_features_;  // its part that comes of features in the solution's range
};

}  // namespace pudwr::detail
