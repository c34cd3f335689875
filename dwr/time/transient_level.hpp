// One solved refinement level of a time-dependent problem: the solutions in the base and the
// enriched space over the whole interval, and the error estimate.
#pragma once

#include "dwr/level/parts.hpp"
#include "dwr/time/backward.hpp"
#include "dwr/time/event_times.hpp"
#include "dwr/time/instability.hpp"

namespace pudwr::detail {

struct TransientGrid {
  std::vector<TimeWindow> windows;
  std::vector<Step> steps;
  /// Whether the solver looks for unstable modes, and shortens the steps for them, before it
  /// estimates the error. Otherwise only a check looks for them.
  bool looks_for_growth = true;
};

struct TransientLevel {
  using Grid = TransientGrid;
  using ReferenceGrid = std::vector<TimeWindow>;

  TransientLevel(Grid given, const InstantProblem& stated, const EventTimes& events,
                 SlabDegrees base_degrees, SlabDegrees enriched_degrees, double tolerance)
      : grid(std::move(given)),
        problem(stated),
        event_times(events),
        degrees(enriched_degrees),
        newton_tolerance(tolerance),
        windows(problem, grid.windows, grid.steps),
        base(windows, base_degrees, degrees, slab_tolerance()),
        enriched(windows, degrees, degrees, slab_tolerance()) {}
  TransientLevel(const TransientLevel&) = delete;

  /// The formulation of the last time window, whose mesh is the one at the final time.
  const Formulation& formulation() const { return grid.windows.back().stated->formulation; }
  /// Newton's tolerance on one slab. It is tighter than the level's, since iteration errors add up
  /// over the steps, and outdated Jacobians converge only linearly.
  double slab_tolerance() const { return newton_tolerance / 100; }
  /// The largest error that Newton's tolerance can cause in a goal.
  double left_by_newton(std::size_t goal) const {
    const double factor = std::abs(record.goal.factors()[goal]);
    return newton_tolerance *
           std::max(record.scales[goal].size(), factor > 0 ? estimate.amplification / factor : 0);
  }
  /// Searches for growing disturbances on the first call, and returns the stored result afterwards.
  const Instability& find_growth() {
    if (!growth) growth = find_instability(windows, base, grid.steps, degrees.in_time - 1);
    return *growth;
  }

  Grid grid;  // holds the steps that were actually taken
  const InstantProblem& problem;
  const EventTimes& event_times;
  const SlabDegrees degrees;  // of the enriched space
  const double newton_tolerance;
  Windows windows;
  March base;
  March enriched;

  std::vector<Moment> history;
  std::vector<Frame> frames;
  Spreads spreads;
  std::optional<Instability> growth;
  TimeEstimate estimate;
  LevelSolution solution;  // at the final time
  LevelRecord record;
  /// Each goal's regularisation error, estimated by solving again with a larger regularisation
  /// parameter.
  Vector regularisation_errors;
  /// How far the solution with the larger regularisation parameter violates each constraint.
  Violations loosened_violations;
};

}  // namespace pudwr::detail
