// All that a target knows of a level: plain numbers, which a test can make up.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dwr/symbolic/level_solution.hpp"
#include "pudwr/level.hpp"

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

/// Bounds on the parts of one goal's error.
struct GoalFindings {
  double data = 0;
  double rounding = 0;
  /// These need a probe: how far it moved the goal, and the error that this and the cells' shares
  /// imply. That is infinite if the change grows with refinement.
  double change = 0;
  double spaces = 0;
};

struct Findings {
  std::vector<GoalFindings> goals;
  double data = 0;  // in the combined goal, as the next
  double rounding = 0;
  bool was_probed = false;
  std::string probe_failure{};
  bool met_limit = false;  // of time or memory, in the probe
  /// Something that neither space can see yet, in words. There is no bar while it is there.
  std::string unseen{};
  /// eta is not J(u2) - J(u), so a solution or an adjoint is wrong.
  bool identity_fails = false;
};

/// What the hp strategy expects of the error of J(u2), in the combined goal.
struct Forecast {
  double shares = 0;  // of eta, with no cancellation
  double error = 0;
  double rounding = 0;
  /// What keeps the cell with the largest error from losing it, if anything does; and that error.
  Ending obstacle = Ending::none;
  double worst = 0;
};

struct LevelRecord : Level {
  // From the discretisation.
  CombinedGoal goal{};
  std::vector<GoalScale> scales{};
  double indicator_sum = 0;
  /// Without one, the bars rest on the history and the next three members.
  std::optional<Forecast> forecast{};
  double probe_size = 0;  // its unknowns, with no cell split
  double stuck = 0;       // the indicators of the cells that cannot be split
  bool is_worst_stuck = false;

  // From the target, for the check.
  double wanted = 0;                     // the error that is asked for
  Ending obstacle = Ending::none;        // what ends the run unless the accuracy is reached
  std::optional<double> probe_budget{};  // in unknowns; without one, only data are checked

  bool is_checked_early = false;  // only to have a bar in reserve

  std::optional<Findings> findings{};

  // From the target, for the next level.
  double aim = 0;
  bool marks_data = false;   // the check's errors in the data join the indicators
  bool marks_probe = false;  // and so do the probe's
  bool fits_data = false;
};

/// The last refinement aims this far below what is wanted, since a level too many costs more.
inline constexpr double undershoot = 0.25;

/// A relative error means nothing, and never falls, while zero is among the plausible values.
/// `moves` is how far the goal has moved, between the two spaces and over the last levels.
bool may_be_zero(double enriched, double moves, const GoalScale& scale);

/// All of a level's record that needs no bar.
LevelRecord record_of(const LevelSolution& now, int number, const Options& options,
                      std::vector<GoalValue> goals, std::vector<GoalScale> scales);
/// Sets a level's saturation and bound from its goals' bars.
void add_bounds(LevelRecord& level);

}  // namespace pudwr::detail
