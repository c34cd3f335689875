#include "dwr/symbolic/estimator.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/symbolic/localisation.hpp"
#include "fem/hp/transfer.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// Each cell's contribution to the Dirichlet term eta_D, which uses e = u2 - u at the Dirichlet
/// nodes only. Interior nodes drop out by Galerkin orthogonality. They are omitted so that an
/// inexact adjoint fails the identity check.
Vector dirichlet_error_by_cell(DiscreteProblem& problem, const EstimatorForms& forms,
                               Arguments arguments, const PrimalAdjointPair& base,
                               const PrimalAdjointPair& enriched) {
  const Space& space = *enriched.space;
  const Equation& equation = problem.equation();
  const auto is_zero = [](const DirichletCondition& condition) { return condition.value.is(0); };
  if (std::ranges::all_of(equation.dirichlet, is_zero) && equation.slip.empty()) {
    return Vector(space.forest().cell_count());
  }
  const auto on_fixed_nodes = [&](Vector PrimalAdjointPair::*function) {
    Vector e = transfer(*base.space, base.*function, space);
    for (Index i = 0; i < space.size(); ++i) {
      e[i] = i < space.free_count() ? 0 : (enriched.*function)[i] - e[i];
    }
    return e;
  };
  const Vector e = on_fixed_nodes(&PrimalAdjointPair::u);
  const Vector e_star = equation.slip.empty() ? Vector() : on_fixed_nodes(&PrimalAdjointPair::z);

  arguments.insert(arguments.end(), {{Role::direction, &space, e}, {Role::known, &space, e_star}});
  // On a curved slip wall, z satisfies the slip condition only at its own nodes, which adds a term.
  return problem.integrator().integrate_by_cell(
      equation.slip.empty() ? forms.dirichlet : forms.dirichlet + forms.slip, arguments);
}

}  // namespace

Arguments bind_solutions(const DiscreteProblem& problem, const PrimalAdjointPair& base,
                         const PrimalAdjointPair& enriched) {
  return problem.with_known({{Role::unknown, base.space.get(), base.u},
                             {Role::adjoint, base.space.get(), base.z},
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

Estimate estimate_error(DiscreteProblem& problem, const Vector& factors,
                        const PrimalAdjointPair& base, const PrimalAdjointPair& enriched) {
  const Phase phase("estimator");
  const Goals& goals = problem.goals();
  const Vector slopes = goals.slopes(factors, base.functionals);
  const Vector enriched_slopes = goals.slopes(factors, enriched.functionals);
  const double goal_change = dot_product(factors, goals.values(enriched.functionals)) -
                             dot_product(factors, goals.values(base.functionals));
  const EstimatorForms forms(problem.equation().residual, goals.tangent(slopes),
                             goals.tangent(enriched_slopes));
  const Arguments arguments = bind_solutions(problem, base, enriched);
  const Localisation localisation(problem.integrator(), forms, {forms.iteration, forms.remainder});
  const ErrorShares shares = localisation.shares(arguments);
  const Vector& remainder = shares.by_cell[1];

  Estimate estimate;
  estimate.eta_D_by_cell = dirichlet_error_by_cell(problem, forms, arguments, base, enriched);
  estimate.eta_primal = shares.primal;
  estimate.eta_adjoint = shares.adjoint;
  estimate.eta_k = sum_of(shares.by_cell[0]);
  // The remainder is the sum over the cells, plus the part due to the nonlinearity of the goal's
  // outer function Phi.
  estimate.eta_R =
      sum_of(remainder) +
      (goal_change - outer_change(slopes, enriched_slopes, base.functionals, enriched.functionals));
  estimate.eta_D = sum_of(estimate.eta_D_by_cell);
  estimate.identity_defect = estimate.eta() - goal_change;
  problem.require_finite(estimate.eta(), "the error estimator", forms.remainder, arguments);

  Vector own_shares(remainder.size());
  for (std::size_t cell = 0; cell < remainder.size(); ++cell) {
    own_shares[cell] = std::abs(remainder[cell]) + std::abs(estimate.eta_D_by_cell[cell]);
  }
  estimate.indicators = add_to_cells(localisation.hats(), shares.by_vertex, std::move(own_shares));
  return estimate;
}

}  // namespace pudwr::detail
