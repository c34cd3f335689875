#include "dwr/trust/probe.hpp"

#include <algorithm>

#include "dwr/localisation.hpp"
#include "dwr/trust/peaks.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The probe measures a change, and needs only this share of it to be right.
constexpr double probe_accuracy = 1e-2;

}  // namespace

Vector local_indicators(TunedProblem& problem, const Vector& factors, const Space& space,
                        const Approximation& base, const Approximation& enriched) {
  const Phase phase("estimator");
  const Space& rich = *enriched.space;
  Approximation shifted = enriched;  // so that shifted - base = enriched - its interpolant
  for (Vector Approximation::*function : {&Approximation::u, &Approximation::z}) {
    Vector gap = coarsen(rich, enriched.*function, space);
    if (base.space.get() == &space) add_scaled(gap, -1, base.*function);
    add_scaled(shifted.*function, -1, transfer(space, gap, rich));
    if (base.space.get() != &space) add_scaled(shifted.*function, 1, base.*function);
  }
  const Form goal = problem.goals().tangent(problem.goals().slopes(factors, base.functionals));
  const EstimatorForms forms(problem.equation().residual, goal, goal);
  const Localisation localisation(problem.assembly(), forms);
  return add_to_cells(localisation.hats(),
                      localisation.shares(bind_solutions(problem, base, shifted)).by_vertex);
}

Probe::Probe(Job& job, TunedProblem& level, const Approximation& enriched,
             const std::shared_ptr<const Forest>& forest)
    : problem_(level.equation(), level.goals(), forest, job.quadrature(1), &level),
      solver_(level.equation(), problem_.integrator(), job.settings.enriched_degree + 1,
              job.settings.solver_of_checks()) {
  const Vector start = transfer(*enriched.space, enriched.u, *solver_.space);
  const auto is_settled = [&](const Vector& u, const Vector& update) {
    Vector change = u;
    add_scaled(change, -1, start);
    const Units& units = solver_.system.units_of_unknowns;
    return units.max_norm(update) <= probe_accuracy * probe_accuracy * units.max_norm(change);
  };
  finest_ = solve_primal(problem_, solver_, &enriched,
                         {.tolerance = job.settings.options.newton_tolerance,
                          .early_stop = is_settled,
                          .linear_tolerance = probe_accuracy * probe_accuracy});
  TunedProblem moved(level.equation(), level.goals(), forest, job.quadrature(1), &level);
  follow_peaks(moved, finest_, false);
  values_ =
      level.goals().values(has_maximum(level.goals()) ? moved.functionals(*finest_.space, finest_.u)
                                                      : finest_.functionals);
}

Vector Probe::errors_by_cell(const Vector& factors, const Approximation& enriched) {
  solve_adjoint(problem_, solver_, factors, &enriched, probe_accuracy * probe_accuracy, finest_);
  const Space& space = *finest_.space;
  const Approximation held{finest_.space, transfer(*enriched.space, enriched.u, space),
                           transfer(*enriched.space, enriched.z, space), enriched.functionals};
  const Vector fine = local_indicators(problem_, factors, *enriched.space, held, finest_);
  const std::vector<Index> ancestors = ancestors_in(enriched.space->forest(), space.forest());
  Vector errors(enriched.space->forest().cell_count());
  for (std::size_t cell = 0; cell < fine.size(); ++cell) errors[ancestors[cell]] += fine[cell];
  return errors;
}

Vector Probe::rivals_by_cell(const Vector& factors, const Approximation& enriched) {
  Vector errors(enriched.space->forest().cell_count());
  if (!has_maximum(problem_.goals())) return errors;
  const Approximation held{
      finest_.space, transfer(*enriched.space, enriched.u, *finest_.space), {}, {}};
  const Vector fine =
      rival_errors(problem_, problem_.goals().slopes(factors, finest_.functionals), finest_, held);
  const std::vector<Index> ancestors =
      ancestors_in(enriched.space->forest(), finest_.space->forest());
  for (std::size_t cell = 0; cell < fine.size(); ++cell) {
    errors[ancestors[cell]] = std::max(errors[ancestors[cell]], fine[cell]);
  }
  return errors;
}

}  // namespace pudwr::detail
