#include "dwr/analysis/neighbouring_modes.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "fem/form/structure.hpp"
#include "fem/hp/transfer.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// Up to this many enriched DoFs, the modes are computed one degree above the enriched space.
/// Beyond it they are computed in the enriched space, to save memory.
constexpr Index largest_space_to_raise = 300'000;
/// An eigenvalue's error is estimated as this factor times the energy in the highest degree of its
/// mode.
constexpr double safety_of_modes = 3;

/// The squared norm in which a mode's interpolation error bounds the error of its eigenvalue:
/// stiffness + scale * mass. A nonsymmetric problem has no such energy, so it gets the H1 norm of
/// the components that appear in the mass form.
Form energy_of_modes(const Equation& equation, const Eigenproblem& problem, const CoarseMesh& mesh,
                     double scale) {
  if (!problem.nearest || (is_symmetric(problem.stiffness) && is_symmetric(problem.mass))) {
    return (problem.stiffness + scale * problem.mass).with(Role::test, Role::unknown);
  }
  std::set<int> components;
  for (const Coupling& coupling : couplings_of(problem.mass)) {
    components.insert(coupling.trial.component);
  }
  const double diameter = length(mesh.bounds().size());
  Form energy;
  for (const int c : components) {
    const SymbolicExpression u = symbol(Role::unknown, c);
    const SymbolicExpression u_x = spatial_derivative(u, 0);
    const SymbolicExpression u_y = spatial_derivative(u, 1);
    energy = energy +
             Form(equation.supports()[c], u_x * u_x + u_y * u_y + u * u / (diameter * diameter));
  }
  return energy;
}

}  // namespace

std::vector<EstimatedMode> estimate_neighbouring_modes(const Formulation& formulation,
                                                       const Equation& equation,
                                                       const LevelSolution& solution) {
  const Phase phase("neighbouring modes");
  if (!equation.eigenproblem) return {};
  const Eigenproblem& problem = *equation.eigenproblem;
  const Space& enriched = *solution.enriched.space;
  const int raise = enriched.size() <= largest_space_to_raise ? 1 : 0;
  Integrator integrator(enriched.shared_forest(), formulation.quadrature(raise));
  EquationSolver solver(equation, integrator, formulation.settings.enriched_degree + raise,
                        Solver::automatic);
  const Space& space = *solver.space;
  std::vector<Mode> modes;
  try {
    modes = modes_around(solver.system,
                         solution.enriched.u[enriched.global_unknown(problem.component)]);
  } catch (const NoSolution&) {
    return {};
  }
  double scale = 0;
  for (const Mode& mode : modes) scale = std::max(scale, std::abs(mode.eigenvalue));
  const Integrator::Vectors integrate = integrator.prepare(
      {}, {energy_of_modes(equation, problem, enriched.forest().coarse(), scale)}, space);
  const auto energy_by_cell = [&](const Vector& u) {
    Vector energies = integrate({{Role::unknown, &space, u}}).back();
    for (double& energy : energies) energy = std::abs(energy);
    return energies;
  };

  std::vector<EstimatedMode> estimated;
  for (const Mode& mode : modes) {
    const double energy = sum_of(energy_by_cell(mode.u));
    const auto fractions_missed_by = [&](const Space& lower) {
      Vector missed = mode.u;
      add_scaled(missed, -1, transfer(lower, coarsen(space, mode.u, lower), space));
      Vector fractions = energy_by_cell(missed);
      for (double& fraction : fractions) fraction /= energy;
      return fractions;
    };
    Vector by_cell = fractions_missed_by(*solution.base.space);
    const double in_base = sum_of(by_cell);
    const double in_enriched = raise > 0 ? sum_of(fractions_missed_by(enriched)) : in_base;
    const double size = std::abs(mode.eigenvalue) + scale;
    for (double& share : by_cell) share *= size;
    // If a mode is even or odd across a cell, every second Legendre coefficient vanishes and
    // `in_enriched` may be too small. The second term covers that by extrapolating from the base
    // space.
    const double error = size * (safety_of_modes * in_enriched + std::pow(in_base, 1.5));
    estimated.push_back({{mode.eigenvalue, coarsen(space, mode.u, enriched), mode.index},
                         error,
                         in_base,
                         std::move(by_cell)});
  }
  return estimated;
}

}  // namespace pudwr::detail
