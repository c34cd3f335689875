// Predicts the time discretisation error of J(u2) from the steps' error indicators, and chooses
// shorter steps.
#pragma once

#include "dwr/time/backward.hpp"

namespace pudwr::detail {

class StepErrors {
 public:
  StepErrors() = default;
  StepErrors(const std::vector<Step>& steps, const TimeEstimate& estimate);

  double expected() const { return sum_of(expected_); }
  /// The steps that should reduce the error to `aim` at this degree in time. With an aim of 0, all
  /// steps are halved.
  std::vector<Step> refined(const std::vector<Step>& steps, int degree, double aim) const;

 private:
  Vector expected_;
  // The part of expected_ that is due to peaks, steps and kinks of formulas in u.
  Vector of_features_;
};

}  // namespace pudwr::detail
