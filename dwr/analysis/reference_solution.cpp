#include "dwr/analysis/reference_solution.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/data_error.hpp"
#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/thresholds.hpp"
#include "dwr/symbolic/localisation.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The reference solve measures a change in the goal, and needs that change only to this relative
/// accuracy.
constexpr double reference_accuracy = 1e-2;

}  // namespace

Vector local_indicators(DiscreteProblem& problem, const Vector& factors, const Space& space,
                        const PrimalAdjointPair& base, const PrimalAdjointPair& enriched) {
  const Phase phase("estimator");
  const Space& rich = *enriched.space;
  PrimalAdjointPair shifted = enriched;  // so that shifted - base = enriched - its interpolant
  for (Vector PrimalAdjointPair::*function : {&PrimalAdjointPair::u, &PrimalAdjointPair::z}) {
    Vector gap = coarsen(rich, enriched.*function, space);
    if (base.space.get() == &space) add_scaled(gap, -1, base.*function);
    add_scaled(shifted.*function, -1, transfer(space, gap, rich));
    if (base.space.get() != &space) add_scaled(shifted.*function, 1, base.*function);
  }
  const Form goal = problem.goals().tangent(problem.goals().slopes(factors, base.functionals));
  const EstimatorForms forms(problem.equation().residual, goal, goal);
  const Localisation localisation(problem.integrator(), forms);
  return add_to_cells(localisation.hats(),
                      localisation.shares(bind_solutions(problem, base, shifted)).by_vertex);
}

Vector noise_of_indicators(DiscreteProblem& problem, const Vector& factors, const Space& space,
                           PrimalAdjointPair base, const PrimalAdjointPair& enriched) {
  const Vector shares = local_indicators(problem, factors, space, base, enriched);
  Vector noise(shares.size());
  for_each_perturbation(Vector(base.u), [&](const Vector& u) {
    base.u = u;
    const Vector moved = local_indicators(problem, factors, space, base, enriched);
    for (std::size_t cell = 0; cell < noise.size(); ++cell) {
      noise[cell] = std::fmax(noise[cell], std::abs(moved[cell] - shares[cell]));
    }
  });
  return noise;
}

ReferenceSolution::ReferenceSolution(const Formulation& formulation, DiscreteProblem& level,
                                     const PrimalAdjointPair& enriched,
                                     const std::shared_ptr<const Forest>& forest)
    : problem_(level.equation(), level.goals(), forest, formulation.quadrature(1), &level),
      solver_(level.equation(), problem_.integrator(), formulation.settings.enriched_degree + 1,
              formulation.settings.solver_of_checks()) {
  const Vector start = transfer(*enriched.space, enriched.u, *solver_.space);
  const auto is_settled = [&](const Vector& u, const Vector& update) {
    Vector change = u;
    add_scaled(change, -1, start);
    const Units& units = solver_.system.units_of_unknowns;
    return units.max_norm(update) <=
           reference_accuracy * reference_accuracy * units.max_norm(change);
  };
  finest_ = solve_primal(problem_, solver_, &enriched,
                         {.tolerance = formulation.options().newton_tolerance,
                          .early_stop = is_settled,
                          .linear_tolerance = reference_accuracy * reference_accuracy});
  if (formulation.options().digits && follow_thresholds(problem_, finest_)) {
    finest_.functionals = problem_.functionals(*finest_.space, finest_.u);
  }
  DiscreteProblem moved(level.equation(), level.goals(), forest, formulation.quadrature(1),
                        &problem_);
  follow_peaks(moved, finest_, false);
  values_ =
      level.goals().values(has_maximum(level.goals()) ? moved.functionals(*finest_.space, finest_.u)
                                                      : finest_.functionals);
}

Vector ReferenceSolution::errors_by_cell(const Vector& factors, const PrimalAdjointPair& enriched) {
  solve_adjoint(problem_, solver_, factors, &enriched, reference_accuracy * reference_accuracy,
                finest_);
  return summed_by_ancestor(
      local_indicators(problem_, factors, *enriched.space, held(enriched), finest_),
      enriched.space->forest());
}

Vector ReferenceSolution::noise_by_cell(const Vector& factors, const PrimalAdjointPair& enriched) {
  return summed_by_ancestor(
      noise_of_indicators(problem_, factors, *enriched.space, held(enriched), finest_),
      enriched.space->forest());
}

PrimalAdjointPair ReferenceSolution::held(const PrimalAdjointPair& enriched) const {
  return {finest_.space, transfer(*enriched.space, enriched.u, *finest_.space),
          transfer(*enriched.space, enriched.z, *finest_.space), enriched.functionals};
}

Vector ReferenceSolution::summed_by_ancestor(const Vector& fine, const Forest& level) const {
  const std::vector<Index> ancestors = ancestors_in(level, finest_.space->forest());
  Vector sums(level.cell_count());
  for (std::size_t cell = 0; cell < fine.size(); ++cell) sums[ancestors[cell]] += fine[cell];
  return sums;
}

Vector ReferenceSolution::competing_maxima_by_cell(const Vector& factors,
                                                   const PrimalAdjointPair& enriched) {
  Vector errors(enriched.space->forest().cell_count());
  if (!has_maximum(problem_.goals())) return errors;
  const PrimalAdjointPair primal{
      finest_.space, transfer(*enriched.space, enriched.u, *finest_.space), {}, {}};
  const Vector fine = errors_by_competing_maxima(
      problem_, problem_.goals().slopes(factors, finest_.functionals), finest_, primal);
  const std::vector<Index> ancestors =
      ancestors_in(enriched.space->forest(), finest_.space->forest());
  for (std::size_t cell = 0; cell < fine.size(); ++cell) {
    errors[ancestors[cell]] = std::max(errors[ancestors[cell]], fine[cell]);
  }
  return errors;
}

}  // namespace pudwr::detail
