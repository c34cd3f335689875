// Keeps the events (first threshold crossings and maxima in time) from one refinement level to the
// next. This class decides at which instants the estimator evaluates them, and reports a first_time
// condition that is never satisfied.
#pragma once

#include "dwr/level/record.hpp"
#include "dwr/time/competing_instants.hpp"
#include "dwr/time/march.hpp"

namespace pudwr::detail {

class EventTimes {
 public:
  explicit EventTimes(InstantProblem& problem) : problem_(problem) {}

  /// Whether an event has moved so far from the step end at which the estimator evaluates it that
  /// the error estimate is no longer valid.
  bool have_moved(const std::vector<Step>& steps) const;
  /// Removes the goal's weights at competing instants. Called before a march.
  void forget_competitors();
  /// Gives the goal a weight at each instant that competes with an event. Called after a march, for
  /// the backward sweep.
  void weigh_competitors(const std::vector<Step>& steps, March& base, const March& enriched);
  /// How far the competing instants might change the sum of factor_i J_i.
  double error_by_competitors(const Vector& factors, const Vector& sums) const;
  /// Makes a step end at each event, and makes the problem evaluate the event's term there.
  void place(std::vector<Step>& steps);

  /// Whether the condition of some first_time fails by far more than `error`, the error of the
  /// level's combined goal, so that refinement will not satisfy it.
  bool surely_miss(const LevelRecord& level, double error) const;
  /// Sets each goal whose first_time condition is never satisfied to infinity, with a warning if
  /// the run ends. Until this call, the goal's value measures how nearly the condition was
  /// satisfied.
  void note_awaited(LevelRecord& level) const;

  std::vector<Event> events;
  std::vector<CompetingInstants> competitors;
  bool are_placed = false;

 private:
  /// The goal's first_time event whose condition was never satisfied, or null.
  const Event* awaited_by(std::size_t goal) const;

  InstantProblem& problem_;
};

}  // namespace pudwr::detail
