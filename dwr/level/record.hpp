// The record of a level: all that the stopping criterion knows of it. It consists of plain numbers,
// so tests can construct one without solving anything.
#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "dwr/level/findings.hpp"
#include "dwr/symbolic/level_solution.hpp"

namespace pudwr::detail {

/// How large a goal would be if nothing in it cancelled. It is found once, on the first level.
struct GoalScale {
  /// How far the goal would move if every unknown were off by the largest value of its field.
  double sensitivity = 0;
  /// The goal's second derivative in the direction of u. It gives a scale to a goal whose first
  /// derivative vanishes, such as a squared error.
  double curvature = 0;
  /// The sensitivity on the latest level divided by that on the first. For a derivative at a point,
  /// this ratio grows like 1/h.
  double sharpening = 1;
  /// Whether the latest level cannot tell the goal from zero, so that size() replaces its value.
  bool may_be_zero = false;

  /// The size that is used for a goal that cannot be distinguished from zero.
  double size() const { return sensitivity + curvature > 0 ? sensitivity + curvature : 1; }
  /// The goal's round-off error if the problem is well conditioned. A check measures the actual
  /// one.
  double usual_round_off() const { return 3e-14 * sensitivity; }
};

/// How far a solution violates a constraint. `size` is the largest violation at a quadrature point,
/// or 0 if that is within round-off; `place` is where it occurs.
struct Violation {
  double size = 0;
  Point place{};
  /// The size and place of a violation that lies between quadrature points, none of which detects
  /// it.
  double missed_size = 0;
  Point missed_place{};
  double size_of_terms = 0;  // magnitude of the constraint's terms, which sets the round-off

  /// Whether the violation between quadrature points is much larger than any that the penalty acts
  /// on.
  bool has_missed_contact() const { return missed_size > 2 * size; }
};
using Violations = std::vector<Violation>;

/// Whether there are constraints with a penalty, and each of them is active somewhere.
inline bool are_all_active(const Violations& violations) {
  return !violations.empty() && std::ranges::count(violations, 0, &Violation::size) == 0;
}

/// The refiner's prediction of the error of J(u2), for the combined goal.
struct Forecast {
  double shares = 0;  // the sum of the absolute values of the cells' shares of eta
  double error = 0;
  double round_off = 0;
  /// What keeps refinement from reducing `worst`, if anything does.
  Ending obstacle = Ending::none;
  /// The largest error of any cell.
  double worst = 0;
  /// Whether no hp refinement can improve the order of convergence, since the error is mostly that
  /// of a term in cell_size.
  bool is_order_final = false;
};

/// The stopping criterion's decision before the checks.
struct CheckPlan {
  bool checks = false;
  /// Whether the findings decide if the run ends.
  bool decides = false;
  /// The number of unknowns that a reference solve should stay within. Empty if none is to be made.
  std::optional<double> reference_budget{};
  double wanted = 0;               // the error that is asked for, in the combined goal
  Ending obstacle = Ending::none;  // what ends the run unless the accuracy is reached
  /// Whether the level is not expected to be accurate yet. It is then checked only to have an error
  /// bar in case time runs out.
  bool is_early = false;
};

/// What the stopping criterion asks of the next level.
struct Guidance {
  double aim = 0;  // the error of the combined goal that the next level should reach
  /// Whether the cells' quadrature and discretisation errors, as the checks found them, are added
  /// to the indicators.
  bool marks_quadrature = false;
  bool marks_discretisation = false;
  bool fits_data = false;

  // The remaining members carry what the tolerance criterion has learnt from earlier checks.
  bool has_had_reference_solve = false;
  bool doubts_history = false;  // the last reference solve contradicted the history's bars
  /// Each goal's discretisation error divided by the sum of the indicators, from the last reference
  /// solve that showed the tolerance was not yet met.
  Vector refuted_bars{};
  double work_of_next_check = 0;
  double work_of_next_decision = 0;
};

/// A level's results. The adaptive loop collects each member from the part that is named with it.
struct LevelRecord : Level {
  // From the level solver.
  CombinedGoal goal{};
  std::vector<GoalScale> scales{};
  double indicator_sum = 0;
  double reference_size = 0;  // the unknowns of a reference solve with no cell split
  double unsplittable = 0;    // the summed indicators of the cells that cannot be split
  bool is_worst_unsplittable = false;
  double regularisation_error = 0;  // of the combined goal
  Violations violations{};          // by constraint

  std::optional<Forecast> forecast{};  // from the refiner, if it makes one
  CheckPlan plan{};                    // from the stopping criterion
  std::optional<Findings> findings{};  // from the checks
  Guidance guidance{};                 // from the stopping criterion

  Forecast forecast_or_none() const { return forecast.value_or(Forecast{}); }
};

using Records = std::span<const LevelRecord>;

/// The last refinement aims at this fraction of the wanted error, since just missing it would cost
/// a whole level more.
inline constexpr double undershoot = 0.25;

/// A measure of a level's cost: its unknowns, times its time steps if it has any.
inline double work_of(const Level& level) {
  return static_cast<double>(level.dofs * std::max<std::int64_t>(1, level.steps));
}

}  // namespace pudwr::detail
