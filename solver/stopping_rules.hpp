// When Newton's method stops.
#pragma once

#include <cmath>
#include <functional>

#include "mesh/vector.hpp"

namespace pudwr::core {

/// Deuflhard's estimate of the error that an iterate had before an update, from the sizes of that
/// update and of the one before. It is negative if the updates grow.
inline double deuflhard_estimate(double update, double previous_update) {
  const double contraction = update / previous_update;
  return update / (1 - contraction * contraction);
}

/// The paper's Algorithm 1, after Deuflhard: stop when the sizes of the last two updates say that
/// the error is below tolerance * |u|.
class DeuflhardRule {
 public:
  explicit DeuflhardRule(double tolerance) : tolerance_(tolerance) {}

  /// Takes the maximum norms of the update just made and of the new iterate.
  bool is_met_after(double update, double solution);

 private:
  double tolerance_;
  double previous_update_ = HUGE_VAL;
};

/// A rule that looks at the next update before it is made.
using UpdateRule = std::function<bool(const Vector& u, const Vector& update)>;

/// The paper's Algorithm 2: stop when the next update would change the goal by at most `limit`.
/// That change, J'(u)(update), is the iteration error rho(z), so no adjoint solve is needed.
UpdateRule goal_balanced_rule(
    std::function<double(const Vector& u, const Vector& update)> goal_derivative, double limit);

}  // namespace pudwr::core
