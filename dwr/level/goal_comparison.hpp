// Compares the goals at the solution u and at the enriched solution u2: their scales, whether they
// can be distinguished from zero, their combination into one goal, and the level's record. Used for
// both stationary and transient problems.
#pragma once

#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// The largest change of a goal with this derivative if each DoF had an error as large as its
/// field's magnitude.
double sensitivity_to_fields(const Space& space, ConstView derivative, const Vector& field_sizes);

/// Each goal's second derivative in the direction of u, by finite differences. `goals_at(s)` gives
/// the goals at (1 + s) u. Returns zeros if the goals are undefined near u.
Vector curvatures_along_solution(const std::function<Vector(double)>& goals_at);

class GoalComparison {
 public:
  /// The goals and the options must outlive this object.
  GoalComparison(const std::vector<Goal>& goals, const Options& options, Records earlier,
                 std::vector<GoalScale> scales, Vector enriched_values, double enriched_dofs);

  /// Combines the goals into one, given the differences J_i(u2) - J_i(u) and the values J_i(u).
  CombinedGoal combine(const Vector& differences, Vector values) const;
  /// The level's record, still without error bars. `values` are the J_i(u).
  LevelRecord record_of(const LevelSolution& solution, const Vector& values) const;

 private:
  /// Whether the goal's exact value may be zero. Its relative error would then never fall, so
  /// combine() divides the error by the goal's scale instead of its value.
  bool may_be_zero(std::size_t goal, double value) const;

  const std::vector<Goal>& goals_;
  const Options& options_;
  int number_;
  std::vector<GoalScale> scales_;
  Vector enriched_values_;
  Vector drifts_;  // how far each J(u2) has moved over the last levels
};

}  // namespace pudwr::detail
