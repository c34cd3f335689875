#include "dwr/estimator.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/estimator_forms.hpp"
#include "fem/assembly/diagnosis.hpp"
#include "fem/assembly/vector_assembler.hpp"
#include "fem/support/timing.hpp"
#include "fem/transfer.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// eta_D takes e with zero at the free nodes. A right z2 makes those add nothing, and leaving them
/// out keeps a wrong z2 visible in the identity.
Vector dirichlet_error_by_cell(Discretisation& discretisation, const EstimatorForms& forms,
                               const Approximation& coarse, const Approximation& enriched) {
  const Space& space = *enriched.space;
  const Equation& equation = discretisation.equation();
  const auto is_zero = [](const DirichletCondition& condition) { return condition.value.is(0); };
  if (std::ranges::all_of(equation.dirichlet, is_zero) && equation.slip.empty()) {
    return Vector(space.forest().cell_count());
  }
  const auto on_fixed_nodes = [&](Vector Approximation::*function) {
    Vector e = transfer(*coarse.space, coarse.*function, space);
    for (Index i = 0; i < space.size(); ++i)
      e[i] = i < space.free_count() ? 0 : (enriched.*function)[i] - e[i];
    return e;
  };
  const Vector e = on_fixed_nodes(&Approximation::u);
  const Vector e_star = equation.slip.empty() ? Vector() : on_fixed_nodes(&Approximation::z);
  Arguments arguments = forms.arguments;
  arguments.insert(arguments.end(), {{Role::direction, &space, e}, {Role::known, &space, e_star}});
  return discretisation.integrator().integrate_by_cell(forms.dirichlet, arguments);
}

}  // namespace

Estimate estimate_error(Discretisation& discretisation, const Vector& factors,
                        const Approximation& coarse, const Approximation& enriched) {
  const Phase phase("estimator");
  const EstimatorForms forms(discretisation, factors, coarse, enriched);
  Estimate estimate;
  estimate.hats = std::make_shared<Space>(discretisation.forest(), std::vector{hat_component()});

  // The eta_i are linear in psi_i, so they are assembled like any load vector, and a hanging node
  // hands half of its share to each end of its edge.
  const VectorAssembler assembler(discretisation.integrator(), {forms.primal, forms.adjoint},
                                  {forms.iteration, forms.remainder}, *estimate.hats);
  const std::vector<Vector> shares = assembler.assemble_all(forms.arguments);
  const Vector& primal = shares[0];
  const Vector& adjoint = shares[1];
  const Vector& iteration = shares[2];
  const Vector& remainder = shares[3];
  estimate.by_vertex.resize(primal.size());
  add_scaled(estimate.by_vertex, 0.5, primal);
  add_scaled(estimate.by_vertex, 0.5, adjoint);
  estimate.remainder_by_cell = remainder;
  estimate.dirichlet_by_cell = dirichlet_error_by_cell(discretisation, forms, coarse, enriched);

  estimate.eta_primal = sum_of(primal);
  estimate.eta_adjoint = sum_of(adjoint);
  estimate.eta_k = sum_of(iteration);
  estimate.eta_R = sum_of(remainder) + forms.outer_remainder;
  estimate.eta_D = sum_of(estimate.dirichlet_by_cell);
  estimate.identity_defect = estimate.eta() - forms.goal_change;
  if (std::isfinite(estimate.eta())) return estimate;
  const std::string cause =
      find_non_finite(discretisation.integrator(), forms.remainder, forms.arguments,
                      discretisation.equation().component_names);
  throw ComputationError("in the error estimator, " + (cause.empty() ? "a sum overflows" : cause));
}

}  // namespace pudwr::detail
