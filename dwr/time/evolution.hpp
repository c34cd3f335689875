// A problem with time, level after level: both sweeps, the probe, and the choice between refining
// the meshes and the steps.
#pragma once

#include "dwr/time/anchors.hpp"
#include "dwr/time/instability.hpp"
#include "dwr/time/moving_mesh.hpp"
#include "dwr/trust/checked_discretisation.hpp"

namespace pudwr::detail {

/// Its solutions are those at the end.
class Evolution : public CheckedDiscretisation {
 public:
  explicit Evolution(Job& job);

  LevelRecord solve_and_estimate(std::span<const LevelRecord> earlier) override;
  void finish(Records levels) override;
  void abandon() override { solved_.reset(); }
  void refine(const LevelRecord& level) override;

 protected:
  CellFindings probe(const LevelRecord& level) override;
  CellFindings check_data(const LevelRecord& level) override;

 private:
  /// One level, while it is at hand.
  struct Solved {
    explicit Solved(Evolution& owner);

    Windows windows;
    March base;
    March enriched;
    std::vector<Moment> history;
    std::vector<Frame> frames;
    TimeEstimate estimate;
    LevelSolution now;
  };

  void march(Solved& level);
  void march_until_settled();
  std::vector<GoalScale> scales_of_goals(Solved& level) const;
  LevelRecord make_record(Solved& level, std::span<const LevelRecord> earlier);
  void refine_steps(double target);
  March::Degrees enriched_degrees() const {
    return {job_.settings.enriched_degree, time_degree_ + 1};
  }
  /// What Newton's method leaves adds up over the steps, and it keeps old matrices.
  double tolerance() const { return newton_tolerance_ / 100; }
  void choose_newton_tolerance(const LevelRecord& level);
  double left_by_newton(const LevelRecord& level, std::size_t goal) const;

  InstantProblem problem_;
  int time_degree_;
  double newton_tolerance_ = job_.settings.options.newton_tolerance;
  std::vector<Step> steps_;
  MovingMesh meshes_;             // `forest` is the last
  Vector step_errors_;            // expected in J(u2), as the refiner's
  bool doubts_both_ = false;      // a check has found more than the indicators show
  Vector range_errors_;           // their part that comes of features in the range
  bool looks_for_growth_ = true;  // before the estimate, and not just in the check
  Instability instability_;
  Anchors anchors_{problem_};
  std::unique_ptr<Solved> solved_;
};

}  // namespace pudwr::detail
