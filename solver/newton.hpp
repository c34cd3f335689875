// Newton's method with a line search: the paper's Algorithms 1 and 2.
#pragma once

#include <string>

#include "solver/line_search.hpp"
#include "solver/stopping_rules.hpp"

namespace pudwr::core {

struct StoppingRules {
  double tolerance = 1e-8;  // of Deuflhard's rule, which always applies
  UpdateRule early_stop{};  // may stop sooner
  int max_steps = 200;
};

struct NewtonResult {
  std::string failure;  // empty if it converged
  int steps = 0;

  bool converged() const { return failure.empty(); }
};

class Newton {
 public:
  Newton(NonlinearSystem& system, StoppingRules rules)
      : system_(system), rules_(std::move(rules)) {}
  virtual ~Newton() = default;

  /// Leaves its last iterate in u and, if it converged, the system linearised there or one
  /// negligible update before.
  NewtonResult solve(Vector& u);

 protected:
  // The engine overrides these four to add its safeguards. They fail by throwing Breakdown.
  virtual Vector update_at(Iterate& current);
  virtual Iterate damped_step(const Iterate& current, const Vector& update);
  /// Whether the last update says anything of the error, and whether Algorithm 1's verdict holds.
  virtual bool trusts_update() const { return true; }
  virtual bool confirms(bool is_met) { return is_met; }

  NonlinearSystem& system_;
  StoppingRules rules_;
  NewtonResult result_;
};

}  // namespace pudwr::core
