#include "dwr/estimator.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/estimator_forms.hpp"
#include "fem/kernel/diagnosis.hpp"
#include "fem/kernel/vector_assembler.hpp"
#include "fem/transfer.hpp"
#include "pudwr/error.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// eta_D takes e with zero at the free nodes. A right z2 makes those add nothing, and leaving them
/// out keeps a wrong z2 visible in the identity.
Vector dirichlet_error_by_cell(Discretisation& discretisation, const EstimatorForms& forms,
                               Arguments arguments, const Approximation& coarse,
                               const Approximation& enriched) {
  const Space& space = *enriched.space;
  const Equation& equation = discretisation.equation();
  const auto is_zero = [](const DirichletCondition& condition) { return condition.value.is(0); };
  if (std::ranges::all_of(equation.dirichlet, is_zero) && equation.slip.empty()) {
    return Vector(space.forest().cell_count());
  }
  const auto on_fixed_nodes = [&](Vector Approximation::*function) {
    Vector e = transfer(*coarse.space, coarse.*function, space);
    for (Index i = 0; i < space.size(); ++i) {
      e[i] = i < space.free_count() ? 0 : (enriched.*function)[i] - e[i];
    }
    return e;
  };
  const Vector e = on_fixed_nodes(&Approximation::u);
  const Vector e_star = equation.slip.empty() ? Vector() : on_fixed_nodes(&Approximation::z);

  arguments.insert(arguments.end(), {{Role::direction, &space, e}, {Role::known, &space, e_star}});
  // On a curved slip wall, z slips only at its own nodes.
  return discretisation.integrator().integrate_by_cell(
      equation.slip.empty() ? forms.dirichlet : forms.dirichlet + forms.slip, arguments);
}

}  // namespace

Arguments bind_solutions(const Discretisation& discretisation, const Approximation& coarse,
                         const Approximation& enriched) {
  return discretisation.with_lifting({{Role::unknown, coarse.space.get(), coarse.u},
                                      {Role::adjoint, coarse.space.get(), coarse.z},
                                      {Role::enriched_unknown, enriched.space.get(), enriched.u},
                                      {Role::enriched_adjoint, enriched.space.get(), enriched.z}});
}

double outer_change(const Vector& slopes, const Vector& enriched_slopes, const Vector& m,
                    const Vector& enriched_m) {
  double change = 0;
  for (std::size_t j = 0; j < m.size(); ++j) {
    change += (slopes[j] + enriched_slopes[j]) / 2 * (enriched_m[j] - m[j]);
  }
  return change;
}

Estimate estimate_error(Discretisation& discretisation, const Vector& factors,
                        const Approximation& coarse, const Approximation& enriched) {
  const Phase phase("estimator");
  const Goals& goals = discretisation.goals();
  const Vector slopes = goals.slopes(factors, coarse.functionals);
  const Vector enriched_slopes = goals.slopes(factors, enriched.functionals);
  const double goal_change = dot_product(factors, goals.values(enriched.functionals)) -
                             dot_product(factors, goals.values(coarse.functionals));
  const EstimatorForms forms(discretisation.equation().residual, goals.tangent(slopes),
                             goals.tangent(enriched_slopes));
  const Arguments arguments = bind_solutions(discretisation, coarse, enriched);
  Estimate estimate;
  estimate.hats = std::make_shared<Space>(discretisation.forest(), std::vector{hat_component()});

  // The eta_i are linear in psi_i, so they are assembled like any load vector, and a hanging node
  // hands half of its share to each end of its edge.
  const VectorAssembler assembler(discretisation.integrator(), {forms.primal, forms.adjoint},
                                  {forms.iteration, forms.remainder}, *estimate.hats);
  const std::vector<Vector> shares = assembler.assemble_all(arguments);
  const Vector& primal = shares[0];
  const Vector& adjoint = shares[1];
  const Vector& iteration = shares[2];
  const Vector& remainder = shares[3];
  estimate.by_vertex.resize(primal.size());
  add_scaled(estimate.by_vertex, 0.5, primal);
  add_scaled(estimate.by_vertex, 0.5, adjoint);
  estimate.remainder_by_cell = remainder;
  estimate.dirichlet_by_cell =
      dirichlet_error_by_cell(discretisation, forms, arguments, coarse, enriched);

  estimate.eta_primal = sum_of(primal);
  estimate.eta_adjoint = sum_of(adjoint);
  estimate.eta_k = sum_of(iteration);
  estimate.eta_R =
      sum_of(remainder) + (goal_change - outer_change(slopes, enriched_slopes, coarse.functionals,
                                                      enriched.functionals));
  estimate.eta_D = sum_of(estimate.dirichlet_by_cell);
  estimate.identity_defect = estimate.eta() - goal_change;
  if (std::isfinite(estimate.eta())) return estimate;
  const std::string cause = find_non_finite(discretisation.integrator(), forms.remainder, arguments,
                                            discretisation.equation().component_names);
  throw ComputationError("in the error estimator, " + (cause.empty() ? "a sum overflows" : cause));
}

}  // namespace pudwr::detail
