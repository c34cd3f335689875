#include "solver/stopping_rules.hpp"

#include <utility>

namespace pudwr::core {

bool DeuflhardRule::is_met_after(double update, double solution) {
  const double error = deuflhard_estimate(update, std::exchange(previous_update_, update));
  // Updates at the level of round-off no longer contract; this also covers 0/0.
  if (update <= 1e-14 * solution) return true;
  return error >= 0 && error <= tolerance_ * (solution + update);
}

UpdateRule goal_balanced_rule(std::function<double(const Vector&, const Vector&)> goal_derivative,
                              double limit) {
  return
      [goal_derivative = std::move(goal_derivative), limit](const Vector& u, const Vector& update) {
        return std::abs(goal_derivative(u, update)) <= limit;
      };
}

}  // namespace pudwr::core
