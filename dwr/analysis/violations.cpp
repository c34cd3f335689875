#include "dwr/analysis/violations.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "dwr/analysis/peaks.hpp"
#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/samples.hpp"
#include "fem/statement/inequalities.hpp"
#include "fem/statement/pointwise_regions.hpp"
#include "fem/statement/time.hpp"
#include "pudwr/text.hpp"
#include "solver/safeguards/equation_solver.hpp"
#include "solver/safeguards/regularisation.hpp"
#include "solver/safeguards/solvability.hpp"

namespace pudwr::detail {
namespace {

/// A constraint violation is round-off if it is below this fraction of the size of the field terms
/// in the constraint's gap function.
constexpr double round_off_of_gap = 1e-14;
/// A violation between the quadrature points is ignored if it is below this fraction of the error
/// that the requested digits allow in the fields. A run with a tolerance instead of digits assumes
/// `digits_under_tolerance`.
constexpr double missed_over_allowed = 0.01;
constexpr int digits_under_tolerance = 6;
/// The degree of the space in which the stiffness is measured.
constexpr int degree_for_stiffness = 2;

/// The equation without the inequality constraints. For a transient problem, this is the stationary
/// equation of one implicit step over the whole interval.
Equation unconstrained_equation(const Formulation& formulation) {
  Statement statement = formulation.statement;
  set_penalties(statement, Vector(statement.constraints.size()));
  Equation equation = completed(statement).equation;
  if (!statement.interval) return equation;
  const auto [start, end] = *statement.interval;
  equation.residual =
      equation.residual
          .with(Role::known,
                [length = end - start](int c) { return symbol(Role::unknown, c) / length; })
          .with(Role::clock, [time = start](int c) { return c == 0 ? time : 0; });
  equation.symmetric = false;
  return frozen_at(equation, start);
}

/// The functional maximum(-gap), which is the depth of the largest violation.
SymbolicExpression deepest_violation(const Statement& statement, const StatedConstraint& constraint,
                                     double time) {
  Node extreme = *with_parameters_fixed(with_pointwise_regions(
      statement, integral_at(constraint, -at_instant(constraint.gap, time))));
  extreme.op = Op::maximum;
  return SymbolicExpression(extreme);
}

/// The mean size of the coefficients that couple a component to itself, with each derivative scaled
/// by 1/length. `sign` receives a number with the sign of the terms that contain gradients.
double stiffness_of_component(DiscreteEquation& system, const Vector& u, int component,
                              double length, double& sign) {
  double size = 0;
  sign = 0;
  for (const auto& [measure, integrand] : system.equation().residual.terms()) {
    for (const auto& [test, trial, coefficient] : couplings_of(integrand)) {
      if (test.component != component || trial.component != component ||
          test.derivative != trial.derivative) {
        continue;
      }
      const double total =
          system.integrator().integrate(Form(measure, coefficient), system.arguments(u));
      size += std::abs(total) / std::pow(length, 2 * order_of(test.derivative) + 2);
      sign += test.derivative == Derivative::none ? 0 : total;
    }
  }
  return size;
}

/// The mean square of the gap's derivative with respect to the fields, with each spatial derivative
/// scaled by 1/length.
double squared_slope(const Formulation& formulation, const StatedConstraint& constraint,
                     DiscreteEquation& system, const Vector& u, double length) {
  const double start = formulation.model.interval.value_or(std::array{0., 0.})[0];
  double total = 0;
  double extent = 0;
  const Statement& statement = formulation.statement;
  for (const auto& [part, gap] :
       terms_of_extreme(deepest_violation(statement, constraint, start), domain_of(statement))) {
    SymbolicExpression square = 0;
    for (const Symbol held : symbols_in(gap, Role::unknown)) {
      const SymbolicExpression slope = partial_derivative(gap, SymbolicExpression(held));
      square = square + slope * slope / std::pow(length, 2 * order_of(held.derivative));
    }
    total += system.integrator().integrate(Form(part, square), system.arguments(u));
    extent += system.integrator().integrate(Form(part, 1), {});
  }
  return std::isnormal(total / extent) ? total / extent : 1;
}

/// A rough solution at which to evaluate the coefficients, since they may be zero or infinite at
/// the initial guess. Returns the initial guess if the problem is linear or the solve fails.
Vector typical_state(EquationSolver& solver, const Statement& statement) {
  Vector start = cold_start(solver.system);
  const bool are_gaps_linear =
      std::ranges::all_of(statement.constraints, [](const StatedConstraint& constraint) {
        return !gateaux_derivative(constraint.gap, function_in_role(Role::direction))
                    .uses(uses_role(Role::unknown));
      });
  if (solver.system.is_linear() && are_gaps_linear) return start;
  try {
    Vector u = start;
    solver.system.persists = false;
    solver.solve({.tolerance = 1e-2, .cold = true}, u);
    require_unique_solution(solver.system, u);
    return u;
  } catch (const ComputationError&) {
    return start;
  }
}

Violation violation_by(const PrimalAdjointPair& solution, const SymbolicExpression& deepest,
                       DiscreteProblem& problem, int digits) {
  const Forest& forest = *problem.forest();
  Violation found;
  std::vector<bool> is_beside_contact(forest.vertex_count());
  const auto vertices_of = [&](Index cell) { return forest.governing_vertices(forest.leaf(cell)); };
  double size_of_fields = 0;
  double size_of_terms = 0;
  for (const auto& [part, depth] : terms_of_maximum(problem, deepest)) {
    std::vector<SymbolicExpression> samples{depth};
    for (const Symbol held : symbols_in(depth, Role::unknown)) {
      const SymbolicExpression value(held);
      samples.push_back(value * partial_derivative(depth, value));
    }
    // For a constraint on a line, the gap is a difference of coordinates, so the size of the gap
    // itself also counts towards the scale of its round-off.
    const bool is_line = part.kind == Measure::Kind::sides;
    const auto note = [&](Index cell, int, std::size_t number, ConstView values) {
      if (number > 0) size_of_fields = std::fmax(size_of_fields, max_norm(values));
      if (number > 0 || is_line) size_of_terms = std::fmax(size_of_terms, max_norm(values));
      const double most = number == 0 ? std::ranges::max(values) : 0;
      if (!(most > 0)) return;
      for (const Index vertex : vertices_of(cell)) is_beside_contact[vertex] = true;
      if (most > found.size) found = {most, forest.map(forest.leaf(cell), {0.5, 0.5}).position};
    };
    visit_samples(problem.integrator(), part, samples,
                  {{Role::unknown, solution.space.get(), solution.u}}, note);
  }
  const LocatedMaximum peak = locate_maximum(problem, deepest, solution, false);
  const double negligible =
      std::max(round_off_of_gap, missed_over_allowed * std::pow(10., -digits)) * size_of_fields;
  const auto is_seen = [&](const Location& at) {
    return std::ranges::any_of(vertices_of(at.cell),
                               [&](Index vertex) { return is_beside_contact[vertex]; });
  };
  if (peak.value > negligible && std::ranges::none_of(locate(forest, peak.place), is_seen)) {
    found.missed_size = peak.value;
    found.missed_place = peak.place;
  }
  if (found.size <= round_off_of_gap * size_of_fields) found.size = 0;
  found.size_of_terms = size_of_terms;
  return found;
}

}  // namespace

Vector stiffnesses_of_constraints(const Formulation& formulation,
                                  const std::shared_ptr<const Forest>& forest) {
  const Equation equation = unconstrained_equation(formulation);
  Integrator integrator(forest, formulation.quadrature());
  EquationSolver solver(equation, integrator, degree_for_stiffness, Solver::automatic);
  const Vector u = typical_state(solver, formulation.statement);
  const double length = std::sqrt(integrator.integrate(Form({}, 1), {}));
  Vector stiffnesses;
  for (const StatedConstraint& constraint : formulation.statement.constraints) {
    double softest = HUGE_VAL;
    for (const Symbol held : symbols_in(constraint.gap, Role::unknown)) {
      double sign = 0;
      const double own = stiffness_of_component(solver.system, u, held.component, length, sign);
      if (std::isnormal(own)) softest = std::min(softest, own);
      if (!(sign < 0)) continue;
      throw InputError("the constraint " + quote(constraint.name) +
                       " needs a residual in which the stiffness of " +
                       quote(equation.component_names[held.component]) +
                       " is positive, as in dot(grad(u), grad(v)) - f*v. Change its sign");
    }
    const bool is_line =
        measure_of(constraint.tags, *formulation.model.mesh).kind == Measure::Kind::sides;
    stiffnesses.push_back((std::isfinite(softest) ? softest : 1) * (is_line ? length : 1) /
                          squared_slope(formulation, constraint, solver.system, u, length));
  }
  return stiffnesses;
}

bool is_held_by_constraints_only(const Formulation& formulation,
                                 const std::shared_ptr<const Forest>& forest) {
  if (formulation.statement.constraints.empty()) return false;
  const Equation equation = unconstrained_equation(formulation);
  Integrator integrator(forest, formulation.quadrature());
  EquationSolver solver(equation, integrator, degree_for_stiffness, Solver::automatic);
  return !explain_singularity(solver.system, cold_start(solver.system)).empty();
}

void note_violations(const Formulation& formulation, DiscreteProblem& problem,
                     const PrimalAdjointPair& solution, double time, Violations& largest) {
  const Statement& statement = formulation.statement;
  largest.resize(statement.constraints.size());
  for (std::size_t i = 0; i < largest.size(); ++i) {
    const Violation found =
        violation_by(solution, deepest_violation(statement, statement.constraints[i], time),
                     problem, formulation.options().digits.value_or(digits_under_tolerance));
    Violation& known = largest[i];
    if (found.size > known.size) {
      std::tie(known.size, known.place) = std::pair(found.size, found.place);
    }
    if (found.missed_size > known.missed_size) {
      std::tie(known.missed_size, known.missed_place) =
          std::pair(found.missed_size, found.missed_place);
    }
    known.size_of_terms = std::max(known.size_of_terms, found.size_of_terms);
  }
}

}  // namespace pudwr::detail
