#include "solver/solve_equation.hpp"

#include <algorithm>
#include <cmath>

#include "fem/assembly/diagnosis.hpp"
#include "mesh/text.hpp"
#include "solver/regularisation.hpp"
#include "solver/solvability.hpp"

namespace pudwr::detail {
namespace {

std::string find_non_finite_at(const DiscreteEquation& system, const Form& form, const Vector& u) {
  return find_non_finite(system.integrator(), form, {{Role::unknown, &system.space(), u}},
                         system.equation().component_names);
}

void refuse_if_singular(const std::string& singularity) {
  if (singularity.empty()) return;
  throw ComputationError("no unique solution can be found: " + singularity);
}

[[noreturn]] void report_failure(DiscreteEquation& system, const NewtonReport& report,
                                 const Vector& u) {
  const Form& residual = system.equation().residual;
  if (const std::string cause = find_non_finite_at(system, residual, u); !cause.empty()) {
    throw ComputationError("in the equation, " + cause +
                           ". Check its data, or give an initial guess at which it is defined");
  }
  if (const std::string cause = find_non_finite_at(system, residual.derivative(Role::direction), u);
      !cause.empty()) {
    throw ComputationError("in the equation's derivative, " + cause +
                           ". Regularise that term, or give an initial guess");
  }
  const std::string singularity = explain_singularity(system, u);
  if (system.equation().linear) refuse_if_singular(singularity);
  std::vector<std::string> residuals;
  for (const double norm :
       std::span(report.residuals).last(std::min<std::size_t>(5, report.residuals.size()))) {
    residuals.push_back(to_text(norm, 3));
  }
  const std::string advice = system.equation().linear
                                 ? "The equation is linear, so it is too ill-conditioned for "
                                   "double precision. Try less extreme coefficients or shapes"
                                 : "The problem may have none, as beyond a fold. Try a weaker load "
                                   "or nonlinearity, an initial guess, or a finer first mesh";
  throw ComputationError(
      "Newton's method found no solution: " + report.failure +
      ". Last residuals: " + join(residuals) + ". " + advice +
      (singularity.empty()
           ? ""
           : ".\nThere may also be no unique solution: at the last iterate " + singularity));
}

}  // namespace

int solve_equation(DiscreteEquation& system, NewtonOptions options, Vector& u) {
  if (u.empty()) {
    u = cold_start(system);
    options.cold = true;
  }
  const Vector start = u;
  const NewtonReport report = newton(system, options, u);
  int steps = report.steps;
  if (report.converged()) return steps;

  const bool start_is_defined = std::isfinite(report.residuals.front());
  if (!start_is_defined && !options.cold) return solve_equation(system, options, u = {});
  if (!start_is_defined && solve_by_raising_data(system, options, start, u, steps)) return steps;
  u = start;
  if (start_is_defined && !system.equation().linear &&
      solve_by_continuation(system, options, u, steps)) {
    return steps;
  }
  report_failure(system, report, u);
}

void require_unique_solution(DiscreteEquation& system, const Vector& u) {
  refuse_if_singular(explain_singularity(system, u));
}

}  // namespace pudwr::detail
