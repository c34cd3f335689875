// A problem with time, level after level: both sweeps, the check, and the choice between refining
// the mesh and the steps. One mesh serves all times.
#pragma once

#include "dwr/hp/refiner.hpp"
#include "dwr/time/backward.hpp"
#include "dwr/trust/assessment.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

class Evolution {
 public:
  Evolution(const Statement& statement, const Model& model, const Settings& settings,
            DataFitter& fitter);

  /// Its solutions are those at the end.
  LevelSolution solve_level(const std::shared_ptr<const Forest>& forest, int number,
                            const Stopwatch& watch);

  /// Halves the steps that need it, and returns the next mesh.
  Forest refine(const Forest& forest);

  /// Of the last finished level.
  const std::vector<Moment>& history() const { return history_; }
  const std::vector<Frame>& frames() const { return frames_; }

 private:
  struct Solved;
  /// What rounding leaves in a goal, over its scale.
  static constexpr double rounding_per_scale = 3e-14;

  void march(Solved& level, std::vector<Moment>& history, std::vector<Frame>& frames);
  Vector scales_of_goals(Solved& level) const;
  Level make_record(Solved& level, int number);
  void conclude(Solved& level, const Stopwatch& watch);
  void check(Solved& level, Ending obstacle);
  void add_warnings(Solved& level, const std::vector<Frame>& frames) const;
  void refine_steps(double target);
  /// Of Newton's method. What it leaves adds up over the steps, and it keeps old matrices.
  double tolerance() const { return settings_.options.newton_tolerance / 100; }

  InstantProblem problem_;
  const Settings& settings_;
  DataFitter& fitter_;
  int time_degree_;
  std::vector<Step> steps_;
  Vector scales_;  // of the goals

  Refiner refiner_;
  Vector step_errors_;  // expected in J(u2), as the refiner's
  double wanted_ = 0;
  double caution_ = 1;
  bool doubts_both_ = false;  // a check has found more than the indicators show

  std::vector<Moment> history_;
  std::vector<Frame> frames_;
};

/// One level, while it is at hand.
struct Evolution::Solved {
  Solved(const Evolution& owner, const std::shared_ptr<const Forest>& forest)
      : timed(owner.problem_, forest,
              gauss_quadrature(owner.settings_.gauss_points, &owner.fitter_),
              owner.steps_[0].start),
        coarse(timed, owner.settings_.options.degree, owner.time_degree_, owner.time_degree_ + 1,
               owner.tolerance()),
        enriched(timed, owner.settings_.enriched_degree, owner.time_degree_ + 1,
                 owner.time_degree_ + 1, owner.tolerance()) {}

  TimedDiscretisation timed;
  March coarse;
  March enriched;
  std::optional<CombinedGoal> goal;
  TimeEstimate estimate;
  LevelSolution now;
};

}  // namespace pudwr::detail
