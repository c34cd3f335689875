// Several goals as one (the paper's Section 5), so that one adjoint problem serves them all.
#pragma once

#include "dwr/goals.hpp"
#include "pudwr/options.hpp"

namespace pudwr::detail {

/// What is known of one goal once the enriched problem is solved.
struct EnrichedGoal {
  double value = 0;
  std::optional<double> error_bar;
  double drift = 0;  // see error_bar.hpp
  /// How far it would move if every unknown were off by the largest one's size.
  double sensitivity = 0;
  /// Its second derivative along u itself: the scale of a goal with no slope, as a squared error.
  double curvature = 0;

  /// The size of what rounding leaves in it.
  double rounding() const { return 1e-13 * sensitivity; }
};

/// The error-weighting function E, frozen at the goals' values J_i(u).
class CombinedGoal {
 public:
  CombinedGoal(const std::vector<Goal>& goals, Weighting weighting, const Vector& values,
               const std::vector<EnrichedGoal>& enriched);

  /// J_c is the sum of factor_i J_i. The signs make J_c(u2) - J_c(u) equal to E of the differences
  /// |J_i(u2) - J_i(u)|, so errors of different goals cannot cancel. One goal stays as it is.
  const Vector& factors() const { return factors_; }
  /// E, of the goals' absolute errors.
  double error(const Vector& errors) const;
  bool is_near_zero(std::size_t goal) const { return near_zero_[goal]; }

 private:
  bool squares_;
  Vector scales_;  // E is the sum of scale_i x_i, or of scale_i x_i^2
  Vector factors_;
  std::vector<bool> near_zero_;
};

}  // namespace pudwr::detail
