// The core's Newton method, and the options and findings that the safeguards add to it.
#pragma once

#include <optional>

#include "mesh/support/vector.hpp"
#include "solver/newton.hpp"

namespace pudwr::detail {

using core::goal_balanced_rule;
using core::Iterate;
using core::make_iterate;
using core::NonlinearSystem;
using core::search_line;
using core::step_from;
using core::UpdateRule;

struct NewtonOptions {
  double tolerance = 1e-8;         // of Deuflhard's rule, which always applies
  UpdateRule early_stop{};         // may stop sooner
  double linear_tolerance = 1e-3;  // of iterative solvers
  int max_steps = 200;
  /// Far from the solution a tiny update may only mean a huge Jacobian, so it is not trusted.
  bool cold = false;
  /// For an eigenproblem: take the mode nearest the guess, whatever its index.
  bool follows_guess = false;
};

struct NewtonReport : core::NewtonResult {
  std::vector<double> residuals{};
  /// If the iteration stalled with tiny updates, their size relative to the solution.
  std::optional<double> stalled_at{};
};

}  // namespace pudwr::detail
