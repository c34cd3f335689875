#include "solver/line_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace pudwr::detail {
namespace {

/// The energy's slope along the update is update . F, so its root can be found without the energy.
std::optional<Iterate> minimise_energy(NonlinearSystem& system, const Iterate& start,
                                       const Vector& update, Iterate trial) {
  const double initial_slope = dot_product(update, start.residual);
  if (initial_slope == 0 || !std::isfinite(initial_slope)) return std::nullopt;
  double too_short = 0;
  double too_long = std::numeric_limits<double>::infinity();
  double leap = 2;  // squared at each use, until the root is bracketed
  while (leap < 1e300) {
    const double length = trial.step_length;
    const double slope = dot_product(update, trial.residual) / initial_slope;
    if (std::abs(slope) <= 0.3) return trial;
    if (slope > 0 && std::isfinite(slope)) {
      too_short = length;
    } else {
      too_long = length;
    }
    if (too_long < 1.001 * too_short) break;
    double next = std::sqrt(too_short) * std::sqrt(too_long);
    if (too_short == 0 && slope > -3) {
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

/// Deuflhard's test, which badly scaled equations do not mislead: the update that the same
/// Jacobian gives at the new point is much shorter.
bool contracts(NonlinearSystem& system, const Vector& update, const Iterate& trial) {
  return std::isfinite(trial.residual_norm) &&
         system.units_of_unknowns.max_norm(system.solve_linearised(trial.residual, 1e-2)) <=
             0.5 * system.units_of_unknowns.max_norm(update);
}

/// Shortens the step until the residual falls: gently when it is close, and fast when it is far
/// off.
std::optional<Iterate> backtrack(NonlinearSystem& system, const Iterate& start,
                                 const Vector& update, Iterate trial) {
  int near_misses = 0;
  for (int attempt = 0; attempt < 150 && near_misses < 10; ++attempt) {
    const double ratio = trial.residual_norm / start.residual_norm;
    if (ratio < 1 - 1e-4 * trial.step_length) return trial;
    near_misses += ratio < 2 ? 1 : 0;
    const bool far_off = ratio > 1e6 || (std::isnan(ratio) && attempt >= 8);
    trial = step_from(system, start, update, trial.step_length / (far_off ? 16 : 2));
  }
  return std::nullopt;
}

}  // namespace

Iterate make_iterate(NonlinearSystem& system, Vector u) {
  Iterate iterate{std::move(u), {}};
  iterate.residual = system.residual(iterate.u);
  iterate.residual_norm = system.units_of_equations.euclidean_norm(iterate.residual);
  return iterate;
}

Iterate step_from(NonlinearSystem& system, const Iterate& start, const Vector& update,
                  double length) {
  Vector u = start.u;
  add_scaled(u, length, update);
  Iterate next = make_iterate(system, std::move(u));
  next.step_length = length;
  return next;
}

std::optional<Iterate> search_line(NonlinearSystem& system, const Iterate& start,
                                   const Vector& update, bool is_far) {
  if (!is_far) {
    for (const double length : {1., 0.5, 0.25}) {
      Iterate trial = step_from(system, start, update, length);
      if (trial.residual_norm < (1 - length / 10) * start.residual_norm) return trial;
    }
  }
  Iterate full = step_from(system, start, update, 1);
  if (full.residual_norm <= 0.25 * start.residual_norm) return full;
  if (system.has_energy()) {
    if (auto minimum = minimise_energy(system, start, update, full)) return minimum;
  }
  if (full.residual_norm >= start.residual_norm && contracts(system, update, full)) return full;
  return backtrack(system, start, update, std::move(full));
}

}  // namespace pudwr::detail
