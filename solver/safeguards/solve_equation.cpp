#include "solver/safeguards/solve_equation.hpp"

#include <cmath>

#include "fem/kernel/diagnosis.hpp"
#include "pudwr/text.hpp"
#include "solver/eigen/eigenproblem.hpp"
#include "solver/safeguards/regularisation.hpp"
#include "solver/safeguards/relaxation.hpp"
#include "solver/safeguards/saddle.hpp"
#include "solver/safeguards/solvability.hpp"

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
  if (system.equation().linear) {
    throw ComputationError("Newton's method found no solution: " + report.failure + ". " + advice);
  }
  throw NoSolution(
      "Newton's method found no solution: " + report.failure +
      ". Last residuals: " + join(residuals) + ". " + advice +
      (singularity.empty()
           ? ""
           : ".\nThere may also be no unique solution: at the last iterate " + singularity));
}

/// An iteration that has stalled close to the solution is good enough for an estimate. Its
/// iteration error is counted in the error bar.
bool is_usable(const NewtonReport& report) { return report.converged() || report.stalled_at; }

/// Solves by pseudo-time stepping from `start`, and returns whether that succeeded. The result
/// replaces u, unless u is already the same solution.
bool solve_by_relaxation(DiscreteEquation& system, NewtonOptions options, Vector start, Vector& u,
                         int& steps) {
  constexpr double same_root = 1e-4;
  int own_steps = 0;
  options.cold = false;
  try {
    if (!relax(system, start, own_steps) || !is_usable(guarded_newton(system, options, start))) {
      return false;
    }
  } catch (const Breakdown&) {
    return false;
  }
  Vector difference = start;
  add_scaled(difference, -1, u);
  if (!(system.units_of_unknowns.max_norm(difference) <=
        same_root * system.units_of_unknowns.max_norm(start))) {
    u = std::move(start);
    steps += own_steps;
  }
  return true;
}

/// Whether the residual at u is only the round-off of a load that cancels, as an odd one does at a
/// cell's middle node. The solution is then zero, and no update is small relative to it.
bool is_solved_to_round_off(DiscreteEquation& system, const Vector& u) {
  constexpr double round_off = 1e-14;
  const Space& space = system.space();
  const Form absolute_loads =
      system.equation().residual.map([&](const SymbolicExpression& integrand) {
        SymbolicExpression sum = 0;
        for (int c = 0; c < space.component_count(); ++c) {
          const SymbolicExpression load = partial_derivative(integrand, symbol(Role::test, c));
          sum = sum + apply(Op::sqrt, {load * load}) * symbol(Role::test, c);
        }
        return sum;
      });
  const Vector loads =
      VectorAssembler(system.integrator(), absolute_loads, space).assemble(system.arguments(u));
  return std::ranges::equal(sizes_by_field(space, system.residual(u)), sizes_by_field(space, loads),
                            [](double residual, double load) {
                              return std::isfinite(load) && residual <= round_off * load;
                            });
}

int find_root(DiscreteEquation& system, NewtonOptions options, Vector& u) {
  const Equation& equation = system.equation();
  if (u.empty()) {
    u = cold_start(system);
    options.cold = true;
  }
  const Vector start = u;
  const NewtonReport report = guarded_newton(system, options, u);
  int steps = report.steps;
  const bool start_is_defined = std::isfinite(report.residuals.front());
  const bool may_relax = options.cold && start_is_defined && !equation.linear;
  const bool is_guided = !equation.initial.empty();
  if (is_usable(report)) {
    if (!may_relax || is_guided ||
        !(may_have_several_roots(equation) || is_saddle_of_energy(system, u))) {
      return steps;
    }
    solve_by_relaxation(system, options, start, u, steps);
    system.linearise(u);
    return steps;
  }

  if (std::isfinite(report.residuals.back()) && is_solved_to_round_off(system, u)) return steps;
  if (!start_is_defined && !options.cold) return find_root(system, options, u = {});
  if (!start_is_defined && solve_by_raising_data(system, options, start, u, steps)) return steps;
  if (!system.persists) report_failure(system, report, u);
  u = start;
  if (may_relax && !is_guided && may_have_several_roots(equation) &&
      solve_by_relaxation(system, options, start, u, steps)) {
    return steps;
  }
  if (start_is_defined && !equation.linear && solve_by_continuation(system, options, u, steps)) {
    return steps;
  }
  report_failure(system, report, u);
}

/// While u is a saddle point of the energy, descends to a solution of lower energy. If a descent
/// fails, u remains the last solution found.
void descend_from_saddles(DiscreteEquation& system, NewtonOptions options, Vector& u, int& steps) {
  constexpr int most_descents = 4;
  options.cold = true;
  options.early_stop = {};
  // The test for a saddle point reads the Jacobian's factors. They do not exist yet if the initial
  // guess already solved the equation.
  const auto factorise = [&] {
    system.linearise(u);
    system.solve_linearised(Vector(system.space().free_count(), 1), 1e-2);
  };
  if (steps == 0 && system.has_energy() && !system.is_linear()) factorise();
  for (int descent = 0; descent < most_descents && is_saddle_of_energy(system, u); ++descent) {
    Vector start = u;
    bool has_moved = false;
    try {
      has_moved =
          leave_saddle(system, start) && solve_by_relaxation(system, options, start, u, steps);
    } catch (const Breakdown&) {
      has_moved = false;
    }
    factorise();
    if (!has_moved) return;
  }
}

}  // namespace

int solve_equation(DiscreteEquation& system, const NewtonOptions& options, Vector& u) {
  if (system.equation().eigenproblem) return solve_eigenproblem(system, options, u);
  int steps = find_root(system, options, u);
  if (system.equation().initial.empty()) descend_from_saddles(system, options, u, steps);
  return steps;
}

void require_unique_solution(DiscreteEquation& system, const Vector& u) {
  if (!system.equation().eigenproblem) refuse_if_singular(explain_singularity(system, u));
}

}  // namespace pudwr::detail
