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
  double previous_size = 0;
  while (true) {
    report.residuals.push_back(current.residual_norm);
    if (!std::isfinite(current.residual_norm)) return "the residual is not finite";
    if (report.steps == options.max_steps) {
      return "it took " + std::to_string(report.steps) + " steps without converging";
    }
    if (stagnates(report.residuals, system.has_energy())) return "the residual has stopped falling";

    system.linearise(current.u);
    Vector update = system.solve_linearised(current.residual, options.linear_tolerance);
    for (double& entry : update) entry = -entry;
    const double size = max_norm(update);
    if (!std::isfinite(size)) return "the Jacobian is singular or not finite";
    // Where the Jacobian degenerates, an update says nothing of the error until they shrink.
    const bool shrinks = size <= 0.5 * std::exchange(previous_size, size);
    if (size == 0) return "";
    if (shrinks && options.early_stop && options.early_stop(current.u, update)) return "";

    ++report.steps;
    const double scale = max_norm(current.u);
    if (size <= options.tolerance * scale && !(options.cold && report.steps == 1)) {
      add_scaled(current.u, 1, update);  // too short to need a line search
      if (deuflhard.is_met_after(size, scale)) return "";
      current = make_iterate(system, std::move(current.u));
      continue;
    }
    const bool is_far = options.cold || report.steps > steps_from_a_good_guess;
    std::optional<Iterate> next = search_line(system, current, update, is_far);
    // An ill-conditioned problem reaches the rounding error of its residual before the tolerance.
    if (!next) return size <= 1e-6 * scale ? "" : "the line search found no better iterate";
    current = std::move(*next);
    if (deuflhard.is_met_after(std::max(1., current.step_length) * size, max_norm(current.u))) {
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
