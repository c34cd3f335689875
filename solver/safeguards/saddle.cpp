#include "solver/safeguards/saddle.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "solver/safeguards/relaxation.hpp"
#include "solver/safeguards/solvability.hpp"

namespace pudwr::detail {
namespace {

constexpr int most_inverse_iterations = 200;
constexpr double settled_mode = 1e-3;
/// The number of bisection steps, on a logarithmic scale, that find the shift of inverse iteration.
constexpr int shift_bisections = 12;
constexpr double widest_shift = 1e12;
/// The first step along the unstable mode, relative to u, and the most times that it is doubled.
constexpr double first_step = 1e-12;
constexpr int most_doublings = 100;

/// The lowest eigenvector of the Jacobian J, by inverse iteration with J + sigma M (M: mass
/// matrix). The shift sigma is about the least that leaves no unstable mode, so the iteration
/// converges fast.
Vector most_unstable_mode(DiscreteEquation& system, const Vector& u) {
  ImplicitStep step(system, u);
  const auto shift_to = [&](double sigma) {
    step.set_rate(sigma);
    step.system.linearise(u);
    return step.system.solve_linearised(Vector(system.space().free_count(), 1), 1e-2);
  };
  double low = 1 / widest_shift;
  double high = widest_shift;
  for (int i = 0; i < shift_bisections; ++i) {
    const double middle = std::sqrt(low * high);
    shift_to(middle);
    (is_saddle_of_energy(step.system, u) ? low : high) = middle;
  }
  Vector mode = shift_to(high);
  std::mt19937 random(1);
  for (double& entry : mode) entry = static_cast<double>(random()) / std::mt19937::max();
  system.linearise(u);
  for (int i = 0; i < most_inverse_iterations; ++i) {
    // (J + sigma M)^-1 sigma M x = x - (J + sigma M)^-1 J x
    Vector next =
        step.system.solve_linearised(system.jacobian().residual(Vector(mode.size()), mode), 1e-8);
    add_scaled(next, 1, mode);
    const double largest = std::ranges::max(next, {}, [](double x) { return std::abs(x); });
    for (double& entry : next) entry /= largest;
    std::swap(mode, next);
    add_scaled(next, -1, mode);
    if (max_norm(next) < settled_mode) break;
  }
  return mode;
}

}  // namespace

bool leave_saddle(DiscreteEquation& system, Vector& u) {
  const Vector mode = most_unstable_mode(system, u);
  const double sign = sum_of(signs_of_stiffness(system, u)) > 0 ? 1 : -1;
  const double slope_at_saddle = dot_product(system.residual(u), mode);
  const double curvature =
      -dot_product(system.jacobian().residual(Vector(mode.size()), mode), mode);
  for (const double direction : {1., -1.}) {
    double step = direction * first_step * (max_norm(u) > 0 ? max_norm(u) : 1);
    // Whether the energy has fallen as its curvature predicts. Before that, the slope is round-off.
    bool has_fallen = false;
    for (int i = 0; i < most_doublings; ++i, step *= 2) {
      Vector moved = u;
      add_scaled(moved, step, mode);
      const double slope = dot_product(system.residual(moved), mode) - slope_at_saddle;
      if (has_fallen && !(sign * direction * slope < 0)) {
        add_scaled(u, step / 2, mode);
        return true;
      }
      has_fallen = has_fallen || std::abs(slope / (step * curvature) - 1) < 0.01;
    }
  }
  return false;
}

}  // namespace pudwr::detail
