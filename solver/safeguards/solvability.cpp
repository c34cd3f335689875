#include "solver/safeguards/solvability.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "fem/form/algebra.hpp"
#include "fem/form/structure.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Solves for a random right-hand side, and takes one step of iterative refinement with a
/// matrix-free residual. If the Jacobian is singular, the solution is a huge null vector and the
/// correction is as large; if it is only ill-conditioned, the correction is smaller. Unlike a
/// condition number, this test does not depend on the units of the fields.
bool is_singular(DiscreteEquation& system, const Vector& u) {
  constexpr double correction_if_singular = 0.5;
  const Space& space = system.space();
  // The block norms are copied, since a failed solve destroys the solver that owns them.
  const DenseMatrix blocks =
      system.jacobian().blocks();  // NOLINT(performance-unnecessary-copy-initialization)
  Vector sizes = system.scales_of(u);
  std::ranges::replace(sizes, 0, 1);
  const Vector terms = Scales(blocks, sizes).equations;
  std::mt19937 random(1);
  Vector b(space.free_count());
  for (std::size_t row = 0; row < b.size(); ++row) {
    const double draw = static_cast<double>(random()) / std::mt19937::max();
    b[row] = draw * terms[space.components()[space.component_of_unknowns()[row]].field];
  }
  try {
    Vector x = system.solve_linearised(b, 1e-6);
    x.resize(space.size());
    Arguments arguments = system.arguments(u);
    arguments.push_back({Role::direction, &space, x});
    const Form linearised = system.equation().residual.derivative(Role::direction);
    const Vector image =
        VectorAssembler(system.integrator(), linearised, space).assemble(arguments);
    add_scaled(b, -1, ConstView(image).first(b.size()));
    const Units units(space, Scales(blocks, sizes_by_field(space, x)).fields);
    return !(units.max_norm(system.solve_linearised(b, 1e-2)) <=
             correction_if_singular * units.max_norm(x));
  } catch (const Breakdown&) {
    return true;
  }
}

/// Whether adding a constant to the component leaves every equation as it is.
bool ignores_constants(DiscreteEquation& system, int component) {
  constexpr double cancelled = 1e-7;
  const Space& space = system.space();
  if (space.components()[component].is_held() || space.components()[component].degree == 0) {
    return false;
  }
  Vector constant(space.free_count());
  for (Index i = 0; i < space.free_count(); ++i) {
    constant[i] = space.component_of_unknowns()[i] == component ? 1 : 0;
  }
  const Vector sums =
      sizes_by_field(space, system.jacobian().residual(Vector(constant.size()), constant));
  for (int e = 0; e < space.field_count(); ++e) {
    if (sums[e] > cancelled * system.jacobian().blocks()(e, space.components()[component].field)) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::string explain_singularity(DiscreteEquation& system, const Vector& u) {
  system.linearise(u);
  const Vector ones(system.space().free_count(), 1);
  if (!std::isfinite(max_norm(system.jacobian().residual(ones, ones))) || !is_singular(system, u)) {
    return "";
  }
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

Vector signs_of_stiffness(const DiscreteEquation& system, const Vector& u) {
  Vector signs;
  for (int c = 0; c < system.space().component_count(); ++c) {
    const Form stiffness = system.equation().residual.map([&](const SymbolicExpression& integrand) {
      const auto along = [&](Derivative d) {
        return partial_derivative(partial_derivative(integrand, symbol(Role::test, c, d)),
                                  symbol(Role::unknown, c, d));
      };
      return along(Derivative::x) + along(Derivative::y);
    });
    const double sum = system.integrator().integrate(stiffness, system.arguments(u));
    signs.push_back(sum > 0 ? 1 : sum < 0 ? -1 : 0);
  }
  return signs;
}

// At a constrained minimum, the Jacobian has one eigenvalue of the wrong sign for each Lagrange
// multiplier. Any further ones mean a saddle point.
bool is_saddle_of_energy(DiscreteEquation& system, const Vector& u) {
  if (!system.has_energy() || system.is_linear()) return false;
  const Space& space = system.space();
  try {
    const Index negatives = system.jacobian().count_negative_eigenvalues();
    if (negatives == 0) return false;
    const Vector signs = signs_of_stiffness(system, u);
    const auto [least, most] = std::ranges::minmax(signs);
    // If the diffusion terms have no sign, or both signs, the solution is meant to be a saddle
    // point.
    if (least + most == 0) return false;
    const auto multipliers =
        std::count_if(space.component_of_unknowns().begin(),
                      space.component_of_unknowns().begin() + space.free_count(),
                      [&](int c) { return signs[c] == 0; });
    return (most > 0 ? negatives : space.free_count() - negatives) > multipliers;
  } catch (const Breakdown&) {
    return false;
  }
}

}  // namespace pudwr::detail
