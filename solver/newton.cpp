#include "solver/newton.hpp"

#include <algorithm>
#include <utility>

namespace pudwr::core {
namespace {

/// At u = 0 the p-Laplacian's Jacobian is tiny, and its first update too long by about as much.
constexpr double shortest_step_length = 1e-40;

}  // namespace

NewtonResult Newton::solve(Vector& u) {
  DeuflhardRule deuflhard(rules_.tolerance);
  Iterate current = make_iterate(system_, std::move(u));
  try {
    while (true) {
      const Vector update = update_at(current);
      const double size = system_.size_of_update(update);
      if (size == 0) break;
      // Algorithm 2: the update would hardly change the goal.
      if (rules_.early_stop && trusts_update() && rules_.early_stop(current.u, update)) break;

      ++result_.steps;
      current = damped_step(current, update);
      // Algorithm 1: the updates say that the error is small.
      const double moved = std::max(1., current.step_length) * size;
      if (confirms(deuflhard.is_met_after(moved, system_.size_of_update(current.u)))) break;
    }
  } catch (const Breakdown& breakdown) {
    result_.failure = breakdown.what();
  }
  u = std::move(current.u);
  return result_;
}

// F'(u) update = -F(u)
Vector Newton::update_at(Iterate& current) {
  if (result_.steps == rules_.max_steps) throw Breakdown("it does not converge");
  system_.linearise(current.u);
  Vector update = system_.solve_linearised(current.residual, rules_.tolerance);
  for (double& entry : update) entry = -entry;
  return update;
}

Iterate Newton::damped_step(const Iterate& current, const Vector& update) {
  // So close to the solution, round-off may keep the residual from falling.
  if (system_.size_of_update(update) <= rules_.tolerance * system_.size_of_update(current.u)) {
    return step_from(system_, current, update, 1);
  }
  std::optional<Iterate> next = search_line(system_, current, update, shortest_step_length);
  if (!next) throw Breakdown("the line search found no better iterate");
  return std::move(*next);
}

}  // namespace pudwr::core
