#include "dwr/trust/probe.hpp"

#include <algorithm>

#include "dwr/estimator_forms.hpp"
#include "dwr/indicators.hpp"
#include "dwr/trust/peaks.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The probe measures a change, and needs only this share of it to be right.
constexpr double probe_accuracy = 1e-2;

}  // namespace

Vector local_indicators(Discretisation& discretisation, const Vector& factors, const Space& space,
                        const Approximation& coarse, const Approximation& enriched) {
  const Phase phase("estimator");
  const Space& rich = *enriched.space;
  Approximation shifted = enriched;  // so that shifted - coarse = enriched - its interpolant
  for (Vector Approximation::*function : {&Approximation::u, &Approximation::z}) {
    Vector gap = coarsen(rich, enriched.*function, space);
    if (coarse.space.get() == &space) add_scaled(gap, -1, coarse.*function);
    add_scaled(shifted.*function, -1, transfer(space, gap, rich));
    if (coarse.space.get() != &space) add_scaled(shifted.*function, 1, coarse.*function);
  }
  const Form goal =
      discretisation.goals().tangent(discretisation.goals().slopes(factors, coarse.functionals));
  const EstimatorForms forms(discretisation.equation().residual, goal, goal);
  Estimate estimate;
  estimate.hats = std::make_shared<Space>(discretisation.forest(), std::vector{hat_component()});
  estimate.by_vertex = VectorAssembler(discretisation.integrator(),
                                       0.5 * (forms.primal + forms.adjoint), *estimate.hats)
                           .assemble(bind_solutions(discretisation, coarse, shifted));
  estimate.remainder_by_cell = estimate.dirichlet_by_cell = Vector(rich.forest().cell_count());
  return cell_indicators(estimate);
}

Probe::Probe(Discretisation& level, const Settings& settings, DataFitter& fitter,
             const Approximation& enriched, const std::shared_ptr<const Forest>& forest)
    : discretisation_(level.equation(), level.goals(), forest,
                      gauss_quadrature(settings.gauss_points + 1, &fitter), &level),
      solver_(discretisation_, Solver::automatic, settings.enriched_degree + 1, finest_) {
  const Vector start = transfer(*enriched.space, enriched.u, *finest_.space);
  const auto is_settled = [&](const Vector& u, const Vector& update) {
    Vector change = u;
    add_scaled(change, -1, start);
    const Units& units = solver_.system().units_of_unknowns;
    return units.max_norm(update) <= probe_accuracy * probe_accuracy * units.max_norm(change);
  };
  solver_.solve_primal(&enriched, {.tolerance = settings.options.newton_tolerance,
                                   .early_stop = is_settled,
                                   .linear_tolerance = probe_accuracy * probe_accuracy});
  Discretisation moved(level.equation(), level.goals(), forest,
                       gauss_quadrature(settings.gauss_points + 1, &fitter), &level);
  const auto places = follow_peaks(moved, finest_, false);
  finest_.functionals = discretisation_.functionals(*finest_.space, finest_.u);
  const bool has_moved =
      std::ranges::any_of(places, [](const auto& place) { return place.has_value(); });
  values_ = level.goals().values(has_moved ? moved.functionals(*finest_.space, finest_.u)
                                           : finest_.functionals);
}

Vector Probe::errors_by_cell(const Vector& factors, const Approximation& enriched) {
  solver_.solve_adjoint(factors, &enriched, probe_accuracy * probe_accuracy);
  const Space& space = *finest_.space;
  const Approximation held{finest_.space, transfer(*enriched.space, enriched.u, space),
                           transfer(*enriched.space, enriched.z, space), enriched.functionals};
  const Vector fine = local_indicators(discretisation_, factors, *enriched.space, held, finest_);
  const std::vector<Index> ancestors = ancestors_in(enriched.space->forest(), space.forest());
  Vector errors(enriched.space->forest().cell_count());
  for (std::size_t cell = 0; cell < fine.size(); ++cell) errors[ancestors[cell]] += fine[cell];
  return errors;
}

}  // namespace pudwr::detail
