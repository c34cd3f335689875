// The check before a claim: what may be wrong with J(u2) that its history cannot show.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/trust/record.hpp"
#include "dwr/tuned/job.hpp"

namespace pudwr::detail {

/// The probe sees only a part of the error: this is the least factor on what it sees.
inline constexpr double probe_safety = 3;

struct ProbePlan {
  std::shared_ptr<const Forest> forest;
  /// For each cell of the level: its whole error over what the probe sees of it, where that is
  /// known from the rate at a singularity; else 0. Empty if it is known nowhere.
  Vector tails{};
};

/// With each cell's errors in the combined goal, for the marking.
struct CellFindings : Findings {
  Vector data_by_cell{};
  Vector spaces_by_cell{};
  Vector noise_by_cell{};
  bool crosses_pole = false;
};

/// Throws ComputationError if the probe finds no solution.
CellFindings check_with_probe(Job& job, DiscreteProblem& problem, const LevelSolution& now,
                              const ProbePlan& plan);
/// Data and rounding only, which costs a few residuals.
CellFindings check_without_probe(Job& job, DiscreteProblem& problem, const LevelSolution& now);

}  // namespace pudwr::detail
