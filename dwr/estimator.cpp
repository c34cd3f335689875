#include "dwr/estimator.hpp"

#include <algorithm>
#include <cmath>

#include "fem/assembly/diagnosis.hpp"
#include "fem/assembly/vector_assembler.hpp"
#include "fem/support/timing.hpp"
#include "fem/transfer.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

// The errors e = u2 - u and e* = z2 - z.
Scalar primal_error(int c) { return symbol(Role::enriched_unknown, c) - symbol(Role::unknown, c); }
Scalar adjoint_error(int c) { return symbol(Role::enriched_adjoint, c) - symbol(Role::adjoint, c); }

/// The function times a hat function psi_i of the partition of unity.
FunctionOf times_hat(const FunctionOf& function) {
  return [=](int c) { return function(c) * symbol(Role::test, 0); };
}

/// A form of (u, z), taken at (u2, z2) instead.
Form at_enriched(const Form& form) {
  return form.with(Role::unknown, Role::enriched_unknown)
      .with(Role::adjoint, Role::enriched_adjoint);
}

class Estimator {
 public:
  Estimator(Discretisation& discretisation, const Vector& factors, const Approximation& coarse,
            const Approximation& enriched)
      : discretisation_(discretisation),
        goals_(discretisation.goals()),
        coarse_(coarse),
        enriched_(enriched),
        arguments_(discretisation.with_lifting(
            {{Role::unknown, coarse.space.get(), coarse.u},
             {Role::adjoint, coarse.space.get(), coarse.z},
             {Role::enriched_unknown, enriched.space.get(), enriched.u},
             {Role::enriched_adjoint, enriched.space.get(), enriched.z}})),
        slopes_(goals_.slopes(factors, coarse.functionals)),
        enriched_slopes_(goals_.slopes(factors, enriched.functionals)),
        goal_change_(dot_product(factors, goals_.values(enriched.functionals)) -
                     dot_product(factors, goals_.values(coarse.functionals))),
        rho_(-discretisation.equation().residual),
        rho_star_(adjoint_residual(slopes_)),
        enriched_rho_star_(at_enriched(adjoint_residual(enriched_slopes_))) {}

  Estimate run() {
    Estimate estimate;
    localise_discretisation_error(estimate);
    estimate.eta_k =
        discretisation_.integrator().integrate(rho_.with(Role::test, Role::adjoint), arguments_);
    find_remainder(estimate);
    find_dirichlet_error(estimate);
    estimate.identity_defect = estimate.eta() - goal_change_;
    if (std::isfinite(estimate.eta())) return estimate;
    const std::string cause = find_non_finite(discretisation_.integrator(), rho_star_, arguments_,
                                              discretisation_.equation().component_names);
    throw ComputationError("in the error estimator, " +
                           (cause.empty() ? "a sum overflows" : cause));
  }

 private:
  /// rho*(w) = J'(u)(w) - A'(u)(w, z), with w as the test function.
  Form adjoint_residual(const Vector& slopes) const {
    return (goals_.tangent(slopes) + rho_.with(Role::test, Role::adjoint)).derivative(Role::test);
  }

  /// eta_i = (rho(e* psi_i) + rho*(e psi_i)) / 2. Both terms are linear in psi_i, so they are
  /// assembled like any load vector, and a hanging node hands half to each end of its edge.
  void localise_discretisation_error(Estimate& estimate) {
    estimate.hats =
        std::make_shared<Space>(discretisation_.forest(), std::vector<ComponentSpace>(1));
    estimate.by_vertex.resize(estimate.hats->size());
    const auto add_half_of = [&](const Form& form) {
      const Vector shares =
          VectorAssembler(discretisation_.integrator(), form, *estimate.hats).assemble(arguments_);
      add_scaled(estimate.by_vertex, 0.5, shares);
      return sum_of(shares);
    };
    estimate.eta_primal = add_half_of(rho_.with(Role::test, times_hat(adjoint_error)));
    estimate.eta_adjoint = add_half_of(rho_star_.with(Role::test, times_hat(primal_error)));
  }

  /// With the Lagrangian L(u, z) = J(u) + rho(z), x = (u, z) and d = x2 - x, the remainder is the
  /// defect of the trapezoidal rule, L(x2) - L(x) - (L'(x)(d) + L'(x2)(d)) / 2. That equals the
  /// paper's integral of third derivatives, point by point, and needs only first ones.
  void find_remainder(Estimate& estimate) {
    Vector mean_slopes = slopes_;
    double outer = goal_change_;  // what the goal's outer function leaves belongs to no cell
    for (std::size_t j = 0; j < slopes_.size(); ++j) {
      mean_slopes[j] = (slopes_[j] + enriched_slopes_[j]) / 2;
      outer -= mean_slopes[j] * (enriched_.functionals[j] - coarse_.functionals[j]);
    }
    const Form lagrangian = goals_.tangent(mean_slopes) + rho_.with(Role::test, Role::adjoint);
    const Form end_slopes = (rho_ + at_enriched(rho_)).with(Role::test, adjoint_error) +
                            (rho_star_ + enriched_rho_star_).with(Role::test, primal_error);
    estimate.remainder_by_cell = discretisation_.integrator().integrate_by_cell(
        at_enriched(lagrangian) - lagrangian - 0.5 * end_slopes, arguments_);
    estimate.eta_R = sum_of(estimate.remainder_by_cell) + outer;
  }

  /// eta_D = rho*(u2, z2)(e) / 2, with e set to zero at the free nodes. A right z2 makes those add
  /// nothing, and leaving them out keeps a wrong z2 visible in the identity.
  void find_dirichlet_error(Estimate& estimate) {
    const Space& space = *enriched_.space;
    const auto& conditions = discretisation_.equation().dirichlet;
    estimate.dirichlet_by_cell.resize(space.forest().cell_count());
    if (std::ranges::all_of(conditions, [](const DirichletCondition& c) { return c.value.is(0); }))
      return;
    Vector e = transfer(*coarse_.space, coarse_.u, space);
    for (Index i = 0; i < space.size(); ++i)
      e[i] = i < space.free_count() ? 0 : enriched_.u[i] - e[i];
    Arguments arguments = arguments_;
    arguments.push_back({Role::direction, &space, e});
    estimate.dirichlet_by_cell = discretisation_.integrator().integrate_by_cell(
        0.5 * enriched_rho_star_.with(Role::test, Role::direction), arguments);
    estimate.eta_D = sum_of(estimate.dirichlet_by_cell);
  }

  Discretisation& discretisation_;
  const Goals& goals_;
  const Approximation& coarse_;
  const Approximation& enriched_;
  Arguments arguments_;
  Vector slopes_;  // of the goal's outer function, at u and at u2
  Vector enriched_slopes_;
  double goal_change_;  // J(u2) - J(u)
  Form rho_;            // rho(v) = -A(u)(v)
  Form rho_star_;
  Form enriched_rho_star_;
};

}  // namespace

Estimate estimate_error(Discretisation& discretisation, const Vector& factors,
                        const Approximation& coarse, const Approximation& enriched) {
  const Phase phase("estimator");
  return Estimator(discretisation, factors, coarse, enriched).run();
}

}  // namespace pudwr::detail
