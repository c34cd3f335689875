// A problem without time, with the paper's marking.
#pragma once

#include "dwr/steady/assessment.hpp"
#include "dwr/steady/norm_rounding.hpp"
#include "dwr/steady/smoothing.hpp"
#include "dwr/trust/checked_discretisation.hpp"
#include "dwr/trust/table_readings.hpp"

namespace pudwr::detail {

class SteadyDiscretisation : public CheckedDiscretisation {
 public:
  explicit SteadyDiscretisation(Job& job);

  LevelRecord solve_and_estimate(std::span<const LevelRecord> earlier) override;
  void finish(Records levels) override;
  void abandon() override {
    now_ = {};
    problem_.reset();
  }
  void refine(const LevelRecord& /*level*/) override { split(mark(solution->estimate.indicators)); }

 protected:
  /// Steps 2 to 6. Unless it `persists`, Newton's method gets no safeguards that take long.
  virtual LevelSolution solve_spaces(Assessment& assessment, bool persists);
  virtual ProbePlan plan_probe(const LevelRecord& level) const;
  CellFindings probe(const LevelRecord& level) override;
  CellFindings check_data(const LevelRecord& level) override;

  /// For the job's model as it was stated.
  void use_fitted_data();

  // Of the level at hand.
  std::unique_ptr<DiscreteProblem> problem_;
  LevelSolution now_;
  bool starts_cold_ = false;  // as the first does
  /// For each cell: its share of how far the guaranteed bounds are from J(u2), if they are asked
  /// for.
  Vector bound_shares_;

 private:
  LevelRecord solve_on_mesh(std::span<const LevelRecord> earlier, bool is_restart);

  TableReadings table_readings() const;
  bool smooth_further();
  bool is_provisional() const { return smoothing_.is_on() || rounding_.is_provisional(); }

  Smoothing smoothing_;
  NormRounding rounding_;
  Equation equation_;  // as the level solves it
  Goals goals_;
  bool has_fitted_data_ = false;
};

}  // namespace pudwr::detail
