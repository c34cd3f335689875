// Several goals as one (the paper's Section 5), so that one adjoint problem serves them all.
#pragma once

#include <functional>

#include "dwr/weighting.hpp"
#include "mesh/vector.hpp"

namespace pudwr::core {

/// The error-weighting function E, frozen at the goals' values J_i(u).
class CombinedGoal {
 public:
  CombinedGoal() = default;
  /// `differences` are the J_i(u2) - J_i(u). A relative error is one divided by the goal's size.
  CombinedGoal(const Vector& weights, Weighting weighting, const Vector& differences,
               const Vector& sizes);
  CombinedGoal(Vector factors, std::function<double(const Vector&)> function)
      : factors_(std::move(factors)), function_(std::move(function)) {}

  /// J_c is the sum of factor_i J_i. The signs make J_c(u2) - J_c(u) equal to E of the differences
  /// |J_i(u2) - J_i(u)|, so errors of different goals cannot cancel. One goal stays as it is.
  const Vector& factors() const { return factors_; }

  /// E, of the goals' absolute errors.
  double error(const Vector& errors) const { return function_(errors); }

 private:
  Vector factors_;
  std::function<double(const Vector&)> function_;
};

}  // namespace pudwr::core
