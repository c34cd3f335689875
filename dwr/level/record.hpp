// The record of a refinement level, which is the only input of the stopping criterion. It consists
// of plain numbers, so tests can construct one without solving anything.
#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "dwr/level/findings.hpp"
#include "dwr/symbolic/level_solution.hpp"

namespace pudwr::detail {

/// How large a goal would be if nothing in it cancelled. It is found once, on the first level.
struct GoalScale {
  /// The largest change of the goal if every DoF had an error as large as the maximum of its field.
  double sensitivity = 0;
  /// The goal's second derivative in the direction of u. It gives a scale to a goal whose first
  /// derivative vanishes, such as a squared error.
  double curvature = 0;
  /// The sensitivity on the latest level divided by that on the first. For a derivative at a point,
  /// this ratio grows like 1/h.
  double sharpening = 1;
  /// Whether the goal cannot be distinguished from zero on the latest level. If so, size() replaces
  /// its value in relative errors.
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

  /// Whether the violation between the quadrature points is much larger than the violation at them,
  /// which is all that the penalty acts on.
  bool has_missed_contact() const { return missed_size > 2 * size; }
};
using Violations = std::vector<Violation>;

/// Whether there are constraints with a penalty, and each of them is active somewhere.
inline bool are_all_active(const Violations& violations) {
  return !violations.empty() && std::ranges::count(violations, 0, &Violation::size) == 0;
}

/// The refiner's prediction of the error of J(u2), for the combined goal.
struct Forecast {
  double shares = 0;  // the sum of the absolute cell contributions to eta
  double error = 0;
  double round_off = 0;
  /// The reason why refinement cannot reduce `worst`, the largest cell error; Ending::none if it
  /// can.
  Ending obstacle = Ending::none;
  /// The largest error of any cell.
  double worst = 0;
  /// Whether hp refinement cannot improve the order of convergence, because most of the error comes
  /// from a term in the equation that depends on cell_size.
  bool is_order_final = false;
};

/// What the stopping criterion decides before the checks run: whether to check this level, and how.
struct CheckPlan {
  bool checks = false;
  /// Whether the results of the checks decide if the run ends on this level.
  bool decides = false;
  /// The number of unknowns that a reference solve should stay within. Empty if none is to be made.
  std::optional<double> reference_budget{};
  double wanted = 0;               // the error that is asked for, in the combined goal
  Ending obstacle = Ending::none;  // why the run must end here even if it is not accurate yet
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

  // The remaining members pass the tolerance criterion's results from earlier checks on to the next
  // level.
  bool has_had_reference_solve = false;
  // Whether the last reference solve contradicted the error bars extrapolated from earlier levels.
  bool doubts_history = false;
  /// Each goal's discretisation error divided by the sum of the indicators, from the last reference
  /// solve that showed the tolerance was not yet met.
  Vector refuted_bars{};
  double work_of_next_check = 0;
  double work_of_next_decision = 0;
};

/// The results of one refinement level. The comments name the component that computes each member.
struct LevelRecord : Level {
  // From the level solver.
  CombinedGoal goal{};
  std::vector<GoalScale> scales{};
  double indicator_sum = 0;
  double reference_size = 0;  // the number of DoFs of a reference solve with no cell split
  double unsplittable = 0;    // the summed indicators of the cells that cannot be split
  bool is_worst_unsplittable = false;
  double regularisation_error = 0;  // the regularisation error of the combined goal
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
