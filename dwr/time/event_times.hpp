// The events that the last march has found, from level to level: where the estimator takes them,
// and what becomes of a goal whose condition has not held.
#pragma once

#include "dwr/level/record.hpp"
#include "dwr/time/competing_instants.hpp"
#include "dwr/time/march.hpp"

namespace pudwr::detail {

class EventTimes {
 public:
  explicit EventTimes(InstantProblem& problem) : problem_(problem) {}

  /// Whether one lies so far from its anchor that the estimate would say little of it.
  bool have_moved(const std::vector<Step>& steps) const;
  /// Has a step end at each, and the problem take it there.
  /// Before a march; and after one, for the backward sweep.
  void forget_competitors();
  void weigh_competitors(const std::vector<Step>& steps, March& base, const March& enriched);
  /// How far they might move the sum of factor_i J_i.
  double error_by_competitors(const Vector& factors, const Vector& sums) const;
  void place(std::vector<Step>& steps);

  /// Whether a condition misses by far more than `error`, that of the level's combined goal.
  bool surely_miss(const LevelRecord& level, double error) const;
  /// Up to here, a goal whose condition has not held has stood for how near it comes.
  void note_awaited(LevelRecord& level) const;

  std::vector<Event> events;
  std::vector<CompetingInstants> competitors;
  bool are_placed = false;

 private:
  /// The first_time in a goal whose condition has not held, if any.
  const Event* awaited_by(std::size_t goal) const;

  InstantProblem& problem_;
};

}  // namespace pudwr::detail
