#include "solver/newton.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/line_search.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {
namespace {

/// After more steps than these, the start counts as far from the solution.
constexpr int steps_from_a_good_guess = 8;

/// Rounding, or a kink, may stop the iteration with updates this small beside the solution. In a
/// linear problem it can only be rounding, which an ill-conditioned one meets much sooner.
constexpr double largest_stall = 1e-6;
constexpr double largest_linear_stall = 1e-2;

/// No linear solve is less accurate than this, unless the options say so.
constexpr double loosest_solve = 1e-2;

/// A small update needs few digits. What an inexact solve misses must only be small beside the
/// first update, if the iteration may stop early, and else beside the tolerance.
class LinearTolerance {
 public:
  explicit LinearTolerance(const NewtonOptions& options) : options_(options) {}

  /// The next update is expected to shrink as the residual has.
  double next(const std::vector<double>& residuals) const {
    const double usual = options_.linear_tolerance;
    if (residuals.size() < 2) return usual;
    const double expected = last_update_ * residuals.back() / residuals.rbegin()[1];
    return std::fmax(usual, std::min(usual * measure_ / expected, loosest_solve));
  }

  void note(double update, double solution) {
    const bool is_first = std::exchange(last_update_, update) == 0;
    if (options_.early_stop && is_first && !options_.cold) first_update_ = update;
    measure_ = std::max(first_update_, options_.tolerance * solution);
  }

 private:
  const NewtonOptions& options_;
  double first_update_ = 0;
  double last_update_ = 0;
  double measure_ = 0;
};

/// Where there is an energy, it may fall for long while the residual does not.
bool stagnates(const std::vector<double>& residuals, bool has_energy) {
  const int patience = has_energy ? 50 : 10;
  if (std::ssize(residuals) <= patience) return false;
  const auto recent = residuals.end() - patience;
  return *std::min_element(recent, residuals.end()) > 0.9 * *(recent - 1);
}

/// Returns why it failed, or nothing.
std::string iterate_newton(NonlinearSystem& system, const NewtonOptions& options, Iterate& current,
                           NewtonReport& report) {
  DeuflhardRule deuflhard(options.tolerance);
  LinearTolerance accuracy(options);
  const auto size_of = [&](ConstView vector) { return system.units_of_unknowns.max_norm(vector); };
  double previous_size = 0;
  double continuity = 1;  // keeps the residuals' history in one unit
  while (true) {
    report.residuals.push_back(continuity * current.residual_norm);
    if (!std::isfinite(current.residual_norm)) return "the residual is not finite";
    if (report.steps == options.max_steps) {
      return "it took " + std::to_string(report.steps) + " steps without converging";
    }
    if (stagnates(report.residuals, system.has_energy())) return "the residual has stopped falling";

    system.linearise(current.u);
    Vector update = system.solve_linearised(current.residual, accuracy.next(report.residuals));
    for (double& entry : update) entry = -entry;
    system.adopt_units(current.u, update);
    current.residual_norm = system.units_of_equations.euclidean_norm(current.residual);
    if (current.residual_norm > 0) continuity = report.residuals.back() / current.residual_norm;
    const double size = size_of(update);
    if (!std::isfinite(size)) return "the Jacobian is singular or not finite";
    // Where the Jacobian degenerates, an update says nothing of the error until they shrink.
    const bool shrinks = size <= 0.5 * std::exchange(previous_size, size);
    if (size == 0) return "";
    if (shrinks && options.early_stop && options.early_stop(current.u, update)) return "";

    ++report.steps;
    const double scale = size_of(current.u);
    accuracy.note(size, scale);
    const bool is_short = size <= options.tolerance * scale && !(options.cold && report.steps == 1);
    if (is_short || (system.is_linear() && (shrinks || report.steps <= 2))) {
      add_scaled(current.u, 1, update);  // it needs no line search
      if (deuflhard.is_met_after(size, scale)) return "";
      current = make_iterate(system, std::move(current.u));
      continue;
    }
    const bool is_far = options.cold || report.steps > steps_from_a_good_guess;
    std::optional<Iterate> next =
        system.is_linear() ? std::nullopt : search_line(system, current, update, is_far);
    if (!next) {
      if (size <= (system.is_linear() ? largest_linear_stall : largest_stall) * scale) {
        report.stalled_at = size / scale;
      }
      return system.is_linear() ? "its updates do not shrink"
                                : "the line search found no better iterate";
    }
    current = std::move(*next);

    if (deuflhard.is_met_after(std::max(1., current.step_length) * size, size_of(current.u))) {
      return "";
    }
  }
}

}  // namespace

NewtonReport newton(NonlinearSystem& system, const NewtonOptions& options, Vector& u) {
  NewtonReport report;
  Iterate current = make_iterate(system, std::move(u));
  try {
    report.failure = iterate_newton(system, options, current, report);
  } catch (const Breakdown& breakdown) {
    report.failure = breakdown.what();
  }
  u = std::move(current.u);
  return report;
}

}  // namespace pudwr::detail
