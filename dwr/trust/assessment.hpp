// What a level's solutions say about the goals before any check: their scales, whether they can be
// told from zero, the bars from their history, and the level's record.
#pragma once

#include "dwr/level_solution.hpp"

namespace pudwr::detail {

/// How large a goal would be if nothing in it cancelled. It is found once, on the first level.
struct GoalScale {
  /// How far the goal would move if every unknown were off by the largest in its field.
  double sensitivity = 0;
  /// Its second derivative along u itself: the scale of a goal with no slope, as a squared error.
  double curvature = 0;
  /// The latest level's sensitivity over the first's. A derivative at a point has 1/h in it.
  double sharpening = 1;

  /// For a goal that cannot be told from zero, this takes the place of its size.
  double size() const;
  /// What rounding leaves in a well-conditioned problem; the check measures it.
  double usual_rounding() const;
};

/// All of a level's record that needs no bar.
Level record_of(const LevelSolution& now, int number, int degree, std::vector<GoalValue> goals,
                const CombinedGoal& goal);

/// Sets a level's saturation and bound from its goals' bars.
void add_bounds(Level& level, const CombinedGoal& goal, const Vector& roundings);

/// One level's.
class Assessment {
 public:
  /// `scales` is filled on the first level.
  Assessment(Discretisation& discretisation, const Settings& settings,
             const std::vector<Level>& history, std::vector<GoalScale>& scales)
      : discretisation_(discretisation), settings_(settings), history_(history), scales_(scales) {}

  /// It refers to this object.
  Advice advice();

  Level make_record(const LevelSolution& now) const;

  void add_bounds(Level& level) const;

  const std::vector<GoalScale>& scales() const { return scales_; }

 private:
  void inspect(DiscreteEquation& system, Approximation& enriched);
  bool may_be_zero(std::size_t goal, double value) const;
  CombinedGoal combine(const Vector& values) const;
  std::optional<double> bar_from_history(std::size_t goal, double value,
                                         std::int64_t enriched_dofs) const;

  Discretisation& discretisation_;
  const Settings& settings_;
  const std::vector<Level>& history_;
  std::vector<GoalScale>& scales_;

  Vector enriched_values_;
  Vector drifts_;

  std::vector<std::optional<Point>> places_;
};

}  // namespace pudwr::detail
