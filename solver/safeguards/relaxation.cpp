#include "solver/safeguards/relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "solver/safeguards/solvability.hpp"

namespace pudwr::detail {
namespace {

/// A pseudo-time step is accepted if a second Newton correction is at most this fraction of the
/// first.
constexpr double largest_nonlinear_share = 0.25;
/// The state counts as steady once a step is this small relative to u. With a larger limit, the
/// stepping could stop while it passes an unstable solution.
constexpr double at_rest = 1e-9;
/// A step this small relative to u is round-off, so the test on the second correction is skipped.
constexpr double round_off_of_step = 1e-13;
/// If u is not steady after this many pseudo-time steps, it is taken to diverge or oscillate.
constexpr int most_relaxation_steps = 400;

/// Adds the pseudo-time term rate (u - start, v), where the rate has Role::clock and start has
/// Role::direction. Each field is weighted so that a rate of 1 matches its stiffness.
Equation with_inertia(DiscreteEquation& system, const Vector& u) {
  const Vector areas = system.integrator().integrate_by_cell(Form({}, 1), {});
  const Vector signs = signs_of_stiffness(system, u);
  system.linearise(u);
  Form inertia;
  for (int c = 0; c < system.space().component_count(); ++c) {
    const int field = system.space().components()[c].field;
    const double weight = signs[c] * system.jacobian().blocks()(field, field) / max_norm(areas);
    const SymbolicExpression change = symbol(Role::unknown, c) - symbol(Role::direction, c);
    inertia = inertia + Form({}, weight * symbol(Role::clock, 0) * change * symbol(Role::test, c));
  }
  Equation equation = system.equation();
  equation.residual = equation.residual + inertia;
  return equation;
}

}  // namespace

bool may_have_several_roots(const Equation& equation) {
  return std::ranges::any_of(couplings_of(equation.residual), [](const Coupling& coupling) {
    return coupling.trial.derivative == Derivative::none &&
           std::ranges::count(symbols_in(coupling.coefficient, Role::unknown), coupling.trial) > 0;
  });
}

ImplicitStep::ImplicitStep(DiscreteEquation& stationary, const Vector& start)
    : equation_(with_inertia(stationary, start)),
      clock_(stationary.space().shared_forest(), {{0}}),
      system(equation_, stationary.integrator(), stationary.space(), Solver::automatic,
             known_functions(stationary, start)) {}

Arguments ImplicitStep::known_functions(const DiscreteEquation& stationary,
                                        const Vector& start) const {
  Arguments known = stationary.arguments(start);
  known.back().role = Role::direction;
  known.push_back({Role::clock, &clock_, rate_});
  return known;
}

bool relax(DiscreteEquation& system, Vector& u, int& steps) {
  if (max_norm(signs_of_stiffness(system, u)) == 0) return false;
  ImplicitStep flow(system, u);
  DiscreteEquation& stepper = flow.system;
  for (int step = 0; step < most_relaxation_steps; ++step, ++steps) {
    const Vector force = stepper.residual(u);
    stepper.linearise(u);
    Vector next = u;
    const Vector update = stepper.solve_linearised(force, 1e-4);
    add_scaled(next, -1, update);
    stepper.adopt_units(u, update);
    const double size = stepper.units_of_unknowns.max_norm(update);
    if (size == 0 ||
        (size <= at_rest * stepper.units_of_unknowns.max_norm(u) && flow.rate() < 1e-3)) {
      return true;
    }

    if (size <= round_off_of_step * stepper.units_of_unknowns.max_norm(u)) {
      flow.set_rate(flow.rate() / 4);
      continue;
    }

    const Vector remaining = stepper.residual(next);
    const double share =
        std::isfinite(max_norm(remaining))
            ? stepper.units_of_unknowns.max_norm(stepper.solve_linearised(remaining, 1e-2)) / size
            : HUGE_VAL;
    // Too long an implicit step reverses the sign of a growing mode, so that u moves uphill in
    // energy. Negative work detects such a step, which is rejected.
    const bool is_comparable = system.has_energy() || system.space().field_count() == 1;
    const double work =
        is_comparable ? dot_product(update, force) * sum_of(signs_of_stiffness(system, u)) : 0;
    if (!(share <= largest_nonlinear_share) || work < 0) {
      flow.set_rate(4 * flow.rate());
      continue;
    }
    std::ranges::copy(next, u.begin());
    if (share < largest_nonlinear_share / 2) flow.set_rate(flow.rate() / 2);
  }
  return false;
}

}  // namespace pudwr::detail
