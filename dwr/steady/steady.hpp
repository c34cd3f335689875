// A problem without time, with the paper's marking.
#pragma once

#include "dwr/steady/smoothing.hpp"
#include "dwr/trust/checked_discretisation.hpp"

namespace pudwr::detail {

class SteadyDiscretisation : public CheckedDiscretisation {
 public:
  explicit SteadyDiscretisation(Job& job)
      : CheckedDiscretisation(job),
        goals_(stated_goals(job.model.goals, job.model.equation, *job.model.mesh)) {}

  LevelRecord solve_and_estimate(std::span<const LevelRecord> earlier) override;
  void finish(Records levels) override;
  void abandon() override {
    now_ = {};
    problem_.reset();
  }
  void refine(const LevelRecord& /*level*/) override { split(mark(solution->estimate.indicators)); }

 protected:
  virtual ProbePlan plan_probe(const LevelRecord& level) const;
  CellFindings probe(const LevelRecord& level) override;
  CellFindings check_data(const LevelRecord& level) override;

  /// For the job's model as it was stated.
  void use_fitted_data();

  // Of the level at hand.
  std::unique_ptr<TunedProblem> problem_;
  LevelSolution now_;

 private:
  LevelRecord solve_on_mesh(std::span<const LevelRecord> earlier, bool is_restart);

  bool smooth_further();

  Smoothing smoothing_;
  Equation equation_;  // as the level solves it
  Goals goals_;
  bool has_fitted_data_ = false;
};

}  // namespace pudwr::detail
