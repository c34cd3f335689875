// Newton's method with a line search: the paper's Algorithms 1 and 2.
#pragma once

#include <optional>
#include <string>

#include "solver/line_search.hpp"
#include "solver/stopping_rules.hpp"

namespace pudwr::detail {

struct NewtonOptions {
  double tolerance = 1e-8;         // of Deuflhard's rule, which always applies
  UpdateRule early_stop{};         // may stop sooner
  double linear_tolerance = 1e-3;  // of iterative solvers
  int max_steps = 200;
  // The last two are for the safeguards and for eigenproblems.
  /// Far from the solution a tiny update may only mean a huge Jacobian, so it is not trusted.
  bool cold = false;
  /// For an eigenproblem: take the mode nearest the guess, whatever its index.
  bool follows_guess = false;
};

struct NewtonReport {
  std::string failure;  // empty if it converged
  int steps = 0;
  std::vector<double> residuals;  // this and the next come from the safeguards
  /// If it failed where its updates were already tiny but no longer helped: their relative size.
  std::optional<double> stalled_at{};

  bool converged() const { return failure.empty(); }
};

class Newton {
 public:
  Newton(NonlinearSystem& system, const NewtonOptions& options)
      : system_(system), options_(options) {}
  virtual ~Newton() = default;

  /// Leaves its last iterate in u and, if it converged, the system linearised there or one
  /// negligible update before.
  NewtonReport solve(Vector& u);

 protected:
  // The parts that safeguards/guarded_newton.cpp replaces. They fail by throwing Breakdown.
  virtual Vector update_at(Iterate& current);
  virtual Iterate damped_step(const Iterate& current, const Vector& update);
  /// Whether the last update says anything of the error, and whether Algorithm 1's verdict holds.
  virtual bool trusts_update() const { return true; }
  virtual bool confirms(bool is_met) { return is_met; }

  NonlinearSystem& system_;
  const NewtonOptions& options_;
  NewtonReport report_;
};

}  // namespace pudwr::detail
