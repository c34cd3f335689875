#include "solver/newton.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/line_search.hpp"
#include "solver/linear_solver.hpp"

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

/// An update far below the tolerance needs few digits. `expected` is its size over the solution's.
double linear_tolerance_for(const NewtonOptions& options, double expected) {
  return std::fmax(
      options.linear_tolerance,
      std::min(options.linear_tolerance * options.tolerance / expected, loosest_solve));
}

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

  const auto size_of = [&](ConstView vector) { return system.units_of_unknowns.max_norm(vector); };
  // A slow iteration from a good guess is erratic, and may take one short step by chance.
  auto is_done_after = [&, was_met = false](double update, double solution) mutable {
    const bool is_erratic = !options.cold && report.steps > steps_from_a_good_guess;
    const bool is_met = deuflhard.is_met_after(update, solution);
    return (std::exchange(was_met, is_met) || !is_erratic) && is_met;
  };
  double previous_size = 0;
  double update_per_residual = HUGE_VAL;
  double continuity = 1;  // keeps the residuals' history in one unit
  while (true) {
    report.residuals.push_back(continuity * current.residual_norm);
    if (!std::isfinite(current.residual_norm)) return "the residual is not finite";
    if (report.steps == options.max_steps) {
      return "it took " + std::to_string(report.steps) + " steps without converging";
    }
    if (stagnates(report.residuals, system.has_energy())) return "the residual has stopped falling";

    system.linearise(current.u);
    Vector update = system.solve_linearised(
        current.residual,
        linear_tolerance_for(options, update_per_residual * report.residuals.back()));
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
    update_per_residual = size / (scale * report.residuals.back());
    const bool is_short = size <= options.tolerance * scale && !(options.cold && report.steps == 1);
    if (is_short || (system.is_linear() && (shrinks || report.steps <= 2))) {
      add_scaled(current.u, 1, update);  // it needs no line search
      if (is_done_after(size, scale)) return "";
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

    if (is_done_after(std::max(1., current.step_length) * size, size_of(current.u))) {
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
