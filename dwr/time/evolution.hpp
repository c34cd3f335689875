// A problem with time, level after level: both sweeps, and the choice between refining the meshes
// and the steps. Its check is in evolution_check.cpp.
#pragma once

#include "dwr/time/anchors.hpp"
#include "dwr/time/instability.hpp"
#include "dwr/time/moving_mesh.hpp"
#include "dwr/time/step_refinement.hpp"
#include "dwr/trust/checked_discretisation.hpp"
#include "dwr/trust/table_readings.hpp"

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
  TableReadings table_readings(Solved& level) const;
  std::vector<GoalScale> scales_of_goals(Solved& level) const;
  LevelRecord make_record(Solved& level, std::span<const LevelRecord> earlier);
  /// Takes meshes and steps from the scout, once. Returns whether it has.
  bool follow_front(const Spreads& known);
  SlabDegrees enriched_degrees() const { return {job_.settings.enriched_degree, time_degree_ + 1}; }
  /// What Newton's method leaves adds up over the steps, and it keeps old matrices.
  double tolerance() const { return newton_tolerance_ / 100; }
  void choose_newton_tolerance(const LevelRecord& level);
  double left_by_newton(const LevelRecord& level, std::size_t goal) const;

  InstantProblem problem_;
  int time_degree_;
  double newton_tolerance_ = job_.settings.options.newton_tolerance;
  std::vector<Step> steps_;
  TimeWindow first_;   // the mesh of level 1
  MovingMesh meshes_;  // `forest` is the last
  StepErrors step_errors_;
  bool doubts_both_ = false;      // a check has found more than the indicators show
  bool looks_for_growth_ = true;  // before the estimate, and not just in the check
  Spreads spreads_;
  bool has_lost_front_ = false;  // on the last level
  bool has_scouted_ = false;
  Instability instability_;
  Anchors anchors_{problem_};
  std::unique_ptr<Solved> solved_;
};

}  // namespace pudwr::detail
