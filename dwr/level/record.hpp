// All that the stopping criterion knows of a level: plain numbers, which a test can make up.
#pragma once

#include <optional>
#include <span>

#include "dwr/level/findings.hpp"
#include "dwr/symbolic/level_solution.hpp"

namespace pudwr::detail {

/// How large a goal would be if nothing in it cancelled. It is found once, on the first level.
struct GoalScale {
  /// How far the goal would move if every unknown were off by the largest value of its field.
  double sensitivity = 0;
  /// Its second derivative along u itself: the scale of a goal with no slope, as a squared error.
  double curvature = 0;
  /// The latest level's sensitivity over the first's. A derivative at a point has 1/h in it.
  double sharpening = 1;

  /// For a goal that cannot be told from zero, this takes the place of its size.
  double size() const { return sensitivity + curvature > 0 ? sensitivity + curvature : 1; }
  /// The round-off of a well-conditioned problem; a check measures the real one.
  double usual_round_off() const { return 3e-14 * sensitivity; }
};

/// The error of J(u2) that the refiner expects, in the combined goal.
struct Forecast {
  double shares = 0;  // the cells' shares of eta, added with no cancellation
  double error = 0;
  double round_off = 0;
  /// The largest error of a cell, and what keeps refinement from reducing it, if anything does.
  Ending obstacle = Ending::none;
  double worst = 0;
};

/// The stopping criterion's decision before the checks.
struct CheckPlan {
  bool checks = false;
  /// Whether the findings decide if the run ends.
  bool decides = false;
  /// In unknowns. Without a budget there is no reference solve.
  std::optional<double> reference_budget{};
  double wanted = 0;               // the error that is asked for, in the combined goal
  Ending obstacle = Ending::none;  // what ends the run unless the accuracy is reached
  /// The level is not expected to be accurate, and is checked only to have a bar in reserve.
  bool is_early = false;
};

/// What the stopping criterion asks of the next level.
struct Guidance {
  double aim = 0;  // for the error of the combined goal
  /// Whether the checks' errors of each kind join the indicators.
  bool marks_quadrature = false;
  bool marks_discretisation = false;
  bool fits_data = false;

  // What the criterion for a tolerance has learnt from the checks so far.
  bool has_had_reference_solve = false;
  bool doubts_history = false;  // the last reference solve did not agree with it
  Vector refuted_bars{};  // each goal's bar over the indicators, by the last check that decided
  double work_of_next_check = 0;
  double work_of_next_decision = 0;
};

/// The driver fills it in, each member from the one part that is named with it.
struct LevelRecord : Level {
  // From the level solver.
  CombinedGoal goal{};
  std::vector<GoalScale> scales{};
  double indicator_sum = 0;
  double reference_size = 0;  // the unknowns of a reference solve with no cell split
  double unsplittable = 0;    // the indicators of the cells that cannot be split
  bool is_worst_unsplittable = false;

  std::optional<Forecast> forecast{};  // from the refiner, if it makes one
  CheckPlan plan{};                    // from the stopping criterion
  std::optional<Findings> findings{};  // from the checks
  Guidance guidance{};                 // from the stopping criterion

  Forecast forecast_or_none() const { return forecast.value_or(Forecast{}); }
};

using Records = std::span<const LevelRecord>;

/// The last refinement aims this far below what is wanted, since a level too many costs more.
inline constexpr double undershoot = 0.25;

/// The unknowns of a level, times its steps if it has any.
inline double work_of(const Level& level) {
  return static_cast<double>(level.dofs * std::max<std::int64_t>(1, level.steps));
}

}  // namespace pudwr::detail
