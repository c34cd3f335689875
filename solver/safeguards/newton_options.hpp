// The options and the report of the safeguarded Newton method, which extends the one in newton.hpp.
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
  double tolerance = 1e-8;         // for Deuflhard's stopping rule, which always applies
  UpdateRule early_stop{};         // an optional rule that may stop the iteration sooner
  double linear_tolerance = 1e-3;  // the relative tolerance of iterative linear solvers
  int max_steps = 200;
  /// Whether the guess may be far from the solution. A tiny first update is then not taken for
  /// convergence, since it may only come from a huge Jacobian.
  bool cold = false;
  /// For an eigenproblem: take the eigenmode nearest to the guess, whatever its place in the
  /// spectrum.
  bool follows_guess = false;
};

struct NewtonReport : core::NewtonResult {
  std::vector<double> residuals{};
  /// If the iteration stalled with tiny updates, their size relative to the solution.
  std::optional<double> stalled_at{};
};

}  // namespace pudwr::detail
