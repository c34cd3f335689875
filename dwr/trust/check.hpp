// The check before a claim: what may be wrong with J(u2) that its history cannot show.
#pragma once

#include "dwr/level_solution.hpp"

namespace pudwr::detail {

struct ProbePlan {
  std::shared_ptr<const Forest> forest;
  /// For each cell of the level: its whole error over what the probe sees of it, where that is
  /// known from the rate at a singularity; else 0. Empty if it is known nowhere.
  Vector tails{};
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
  /// In the combined goal, for the marking.
  Vector data_by_cell;
  Vector spaces_by_cell;
  Vector noise_by_cell;
  double rounding = 0;

  bool was_probed = false;
  std::string probe_failure{};
  /// eta is not J(u2) - J(u), so a solution or an adjoint is wrong.
  bool identity_fails = false;
};

/// Without a plan it looks at data and rounding only, which costs a few residuals.
Findings check_level(Discretisation& discretisation, const Settings& settings, DataFitter& fitter,
                     const LevelSolution& now, const ProbePlan* plan);

}  // namespace pudwr::detail
