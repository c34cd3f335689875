#include "solver/solvability.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "fem/form/algebra.hpp"
#include "fem/form/structure.hpp"
#include "mesh/text.hpp"

namespace pudwr::detail {
namespace {

/// With a singular matrix, rounding makes the correction of a solution as large as the solution.
/// Unlike a condition number, this does not depend on the units of the fields.
bool is_singular(DiscreteEquation& system, unsigned seed) {
  const SparseMatrix& jacobian = system.jacobian();
  std::mt19937 random(seed);
  Vector b(jacobian.row_count());
  for (Index row = 0; row < jacobian.row_count(); ++row) {
    const ConstView values = ConstView(jacobian.values)
                                 .first(jacobian.row_start[row + 1])
                                 .subspan(jacobian.row_start[row]);
    b[row] = max_norm(values) * static_cast<double>(random()) / std::mt19937::max();
  }
  try {
    const Vector x = system.solve_linearised(b, 1e-10);
    return !(max_norm(system.solve_linearised(jacobian.residual(b, x), 1e-3)) <=
             1e-3 * max_norm(x));
  } catch (const Breakdown&) {
    return true;
  }
}

/// Whether adding a constant to the component leaves every equation as it is.
bool ignores_constants(const DiscreteEquation& system, int component) {
  if (!system.space().components()[component].fixed_sides.empty()) return false;
  const SparseMatrix& jacobian = system.jacobian();
  const std::vector<int> components = system.space().component_of_unknowns();
  double largest_sum = 0;
  double largest_entry = 0;
  for (Index row = 0; row < jacobian.row_count(); ++row) {
    double sum = 0;
    for (std::int64_t k = jacobian.row_start[row]; k < jacobian.row_start[row + 1]; ++k) {
      if (components[jacobian.columns[k]] != component) continue;
      sum += jacobian.values[k];
      largest_entry = std::max(largest_entry, std::abs(jacobian.values[k]));
    }
    largest_sum = std::max(largest_sum, std::abs(sum));
  }
  return largest_sum < 1e-7 * largest_entry;
}

}  // namespace

void require_stable_degrees(const Equation& equation) {
  const std::vector<Coupling> couplings = couplings_of(equation.residual);
  for (const FieldLayout& pressure : equation.fields) {
    const int p = pressure.first_component;
    const bool acts_on_itself = std::ranges::any_of(couplings, [&](const Coupling& c) {
      return c.test.component == p && c.trial.component == p;
    });
    if (pressure.component_count != 1 || acts_on_itself) continue;
    for (const FieldLayout& velocity : equation.fields) {
      const bool constrains_it = std::ranges::any_of(couplings, [&](const Coupling& c) {
        return c.test.component == velocity.first_component && c.trial.component == p &&
               (c.test.derivative == Derivative::none) != (c.trial.derivative == Derivative::none);
      });
      if (velocity.component_count != 2 || !constrains_it) continue;
      if (pressure.one_degree_lower && !velocity.one_degree_lower) continue;
      throw InputError(quote(pressure.name) + " acts as a pressure for " + quote(velocity.name) +
                       " but is not of lower degree. Equal-order elements violate the inf-sup "
                       "condition: declare " +
                       quote(pressure.name) +
                       " 'one degree lower' with degree 2 or more, or add a stabilising term");
    }
  }
}

std::string explain_singularity(DiscreteEquation& system, const Vector& u) {
  system.linearise(u);
  if (!std::isfinite(max_norm(system.jacobian().values))) return "";
  if (!is_singular(system, 1) && !is_singular(system, 2)) return "";
  const std::string verdict =
      "the Jacobian is singular, or too ill-conditioned for double precision";
  for (const FieldLayout& field : system.equation().fields) {
    for (int c = field.first_component; c < field.first_component + field.component_count; ++c) {
      if (!ignores_constants(system, c)) continue;
      return verdict + ". " + quote(system.equation().component_names[c]) +
             " is fixed only up to a constant, as in a pure Neumann problem or the pressure of an "
             "enclosed flow. Give it Dirichlet data, or declare it 'mean zero'";
    }
  }
  if (system.solver() == Solver::cholmod || system.solver() == Solver::multigrid) {
    return verdict + "; or it is indefinite, and needs the solver auto or umfpack";
  }
  return verdict +
         ". Likely causes: a rigid motion or a part of the mesh that no Dirichlet data hold, a "
         "resonance, "
         "a coefficient that is zero or varies by ten orders, a very slender body, or too few "
         "cells for a mixed element";
}

bool is_saddle_of_energy(const DiscreteEquation& system, const Vector& u) {
  if (!system.has_energy() || system.equation().linear || system.linear_solver().needs_definite()) {
    return false;
  }
  // A constraint's multiplier has no stiffness, and an energy of the other sign a negative one.
  for (int c = 0; c < system.space().component_count(); ++c) {
    const Form stiffness = system.equation().residual.map([&](const Scalar& integrand) {
      const Scalar flux = partial_derivative(integrand, symbol(Role::test, c, Derivative::x));
      return partial_derivative(flux, symbol(Role::unknown, c, Derivative::x));
    });
    if (!(system.integrator().integrate(stiffness, {{Role::unknown, &system.space(), u}}) > 0)) {
      return false;
    }
  }
  try {
    make_cholmod()->set_matrix(system.jacobian());
    return false;
  } catch (const Breakdown&) {
    return true;
  }
}

}  // namespace pudwr::detail
