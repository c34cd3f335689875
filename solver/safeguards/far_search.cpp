#include "solver/safeguards/far_search.hpp"

#include <cmath>
#include <limits>
#include <utility>

namespace pudwr::detail {
namespace {

/// The full Newton step is accepted at once if it reduces the residual norm to this fraction.
constexpr double good_decrease = 0.25;
/// The search for the energy's minimum succeeds once the slope has fallen to `flat_slope` times its
/// initial value, and fails once the ends of the bracket are within the ratio `narrowest_bracket`.
/// It takes a secant step if the slope has reversed by less than the factor `linear_overshoot`.
constexpr double flat_slope = 0.3;
constexpr double narrowest_bracket = 1.001;
constexpr double linear_overshoot = 3;
constexpr double longest_leap = 1e300;
/// Deuflhard's test in contracts(): the factor by which the Newton update must shrink, and the
/// tolerance of the test's linear solve.
constexpr double natural_contraction = 0.5;
constexpr double accuracy_of_test = 1e-2;
/// Backtracking accepts Armijo's sufficient decrease. It gives up after `most_attempts`, or after
/// `most_near_misses` residuals within the factor `near_miss` of the initial one.
constexpr double least_decrease = 1e-4;
constexpr int most_attempts = 150;
constexpr int most_near_misses = 10;
constexpr double near_miss = 2;
/// Backtracking divides the step by `fast_shrinking`, instead of 2, if the residual has grown by
/// the factor `far_off`, or is still NaN after `halvings_while_undefined` attempts.
constexpr double far_off = 1e6;
constexpr int halvings_while_undefined = 8;
constexpr double fast_shrinking = 16;

/// Minimises the energy along the update. The energy's slope in that direction is the dot product
/// of the update and the residual, so the energy itself is never evaluated.
std::optional<Iterate> minimise_energy(ScaledSystem& system, const Iterate& start,
                                       const Vector& update, Iterate trial) {
  const double initial_slope = dot_product(update, start.residual);
  if (initial_slope == 0 || !std::isfinite(initial_slope)) return std::nullopt;
  double too_short = 0;
  double too_long = std::numeric_limits<double>::infinity();
  // The factor by which the step length changes. It is squared after each use, until the minimum is
  // bracketed.
  double leap = 2;
  while (leap < longest_leap) {
    const double length = trial.step_length;
    const double slope = dot_product(update, trial.residual) / initial_slope;
    if (std::abs(slope) <= flat_slope) return trial;
    if (slope > 0 && std::isfinite(slope)) {
      too_short = length;
    } else {
      too_long = length;
    }
    if (too_long < narrowest_bracket * too_short) break;
    double next = std::sqrt(too_short) * std::sqrt(too_long);
    if (too_short == 0 && slope > -linear_overshoot) {
      next = length / (1 - slope);  // the secant's root
    } else if (too_short == 0 || std::isinf(too_long)) {
      const double factor = std::exchange(leap, leap * leap);
      next = too_short == 0 ? length / factor : length * factor;
    }
    if (!(next > 0 && next != length)) break;
    trial = step_from(system, start, update, next);
  }
  return std::nullopt;
}

/// Deuflhard's natural monotonicity test, which does not depend on the scaling of the equations:
/// the update that the same Jacobian gives at the new point is much shorter.
bool contracts(ScaledSystem& system, const Vector& update, const Iterate& trial) {
  return std::isfinite(trial.residual_norm) &&
         system.size_of_update(system.solve_linearised(trial.residual, accuracy_of_test)) <=
             natural_contraction * system.size_of_update(update);
}

/// Shortens the step until the residual norm falls: by halving, or faster if the norm is huge.
std::optional<Iterate> backtrack(ScaledSystem& system, const Iterate& start, const Vector& update,
                                 Iterate trial) {
  int near_misses = 0;
  for (int attempt = 0; attempt < most_attempts && near_misses < most_near_misses; ++attempt) {
    const double ratio = trial.residual_norm / start.residual_norm;
    if (ratio < 1 - least_decrease * trial.step_length) return trial;
    near_misses += ratio < near_miss ? 1 : 0;
    const bool is_far =
        ratio > far_off || (std::isnan(ratio) && attempt >= halvings_while_undefined);
    trial = step_from(system, start, update, trial.step_length / (is_far ? fast_shrinking : 2));
  }
  return std::nullopt;
}

}  // namespace

std::optional<Iterate> search_far(ScaledSystem& system, const Iterate& start,
                                  const Vector& update) {
  Iterate full = step_from(system, start, update, 1);
  if (full.residual_norm <= good_decrease * start.residual_norm) return full;
  if (system.has_energy()) {
    if (auto minimum = minimise_energy(system, start, update, full)) return minimum;
  }
  if (full.residual_norm >= start.residual_norm && contracts(system, update, full)) return full;
  return backtrack(system, start, update, std::move(full));
}

}  // namespace pudwr::detail
