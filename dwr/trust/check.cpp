#include "dwr/trust/check.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/trust/data_error.hpp"
#include "dwr/trust/probe.hpp"
#include "fem/transfer.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The probe sees only a part of the error: this is the least factor on what it sees.
constexpr double probe_safety = 3;
/// Cells' shares are added with no cancellation, which is a margin in itself.
constexpr double share_of_cells = 0.5;

/// Let r be a cell's share in the probe over its share in eta. The nearer r comes to 1 and beyond,
/// the more of the error is still unseen. The factor is probe_safety + slowness r^2, which covers
/// a singularity of any strength down to r^0.05, and it stops growing at the r of an unseen layer.
constexpr double slowness = 8;
constexpr double growing_ratio = 3.5;
/// If cells above that ratio hold this share of the probe's change, and more than all of eta, there
/// is no convergence.
constexpr double growing_share = 0.3;
/// Unless all of it is within this factor of rounding.
constexpr double above_rounding = 10;

/// A defect above this share of the indicators' sum, and this factor over rounding, voids a claim.
constexpr double largest_defect = 0.05;
constexpr double defect_over_rounding = 1e3;

/// From what the probe sees in each cell to the error there. Returns whether the change grows.
bool extrapolate(Vector& errors, const Vector& level_shares, const SharedErrors& shared,
                 const Vector& tails) {
  double seen = 0;
  double growing = 0;
  double before = 0;
  for (std::size_t cell = 0; cell < errors.size(); ++cell) {
    const double error = std::max(0., errors[cell] - shared.noise_by_cell[cell]);
    const double ratio = error / (level_shares[cell] + shared.data_by_cell[cell] +
                                  shared.noise_by_cell[cell] + 1e-300);
    const bool is_known = !tails.empty() && tails[cell] > 0;
    seen += error;
    before += is_known ? 0 : level_shares[cell];
    growing += !is_known && ratio > growing_ratio ? error : 0;
    const double factor =
        is_known ? probe_safety * tails[cell]
                 : probe_safety + slowness * std::pow(std::min(ratio, growing_ratio), 2);
    errors[cell] = error > 0 ? share_of_cells * factor * error : 0;
  }
  return growing > std::max(growing_share * seen, before) &&
         seen > above_rounding * shared.rounding;
}

void add_probed_goal(Discretisation& discretisation, const Settings& settings, DataFitter& fitter,
                     const LevelSolution& now, const ProbePlan& plan, Probe& probe,
                     const Approximation& enriched, std::size_t goal, Findings& findings) {
  const Vector factors = discretisation.goals().only(goal);
  Approximation coarse = now.coarse;
  if (factors.size() > 1) coarse.z = transfer(*enriched.space, enriched.z, *coarse.space);
  const SharedErrors shared =
      measure_shared_errors(discretisation, settings.gauss_points, fitter, factors, enriched);
  Vector errors = probe.errors_by_cell(factors, enriched);
  const bool grows = extrapolate(
      errors, local_indicators(discretisation, factors, *coarse.space, coarse, enriched), shared,
      plan.tails);
  const double change = std::abs(probe.goal_values()[goal] - now.record.goals[goal].enriched);
  findings.goals.push_back({sum_of(shared.data_by_cell), shared.rounding, change,
                            grows ? HUGE_VAL : std::max(probe_safety * change, sum_of(errors))});
  const double weight = std::abs(now.factors[goal]);
  for (double& error : errors) error = std::min(error, std::numeric_limits<double>::max() / 1e20);
  add_scaled(findings.spaces_by_cell, weight, errors);
  add_scaled(findings.data_by_cell, weight, shared.data_by_cell);
  add_scaled(findings.noise_by_cell, weight, shared.noise_by_cell);
  findings.rounding += weight * shared.rounding;
}

/// Each goal gets its own adjoint, since in the combined one their errors could cancel.
Findings check_with_probe(Discretisation& discretisation, const Settings& settings,
                          DataFitter& fitter, const LevelSolution& now, const ProbePlan& plan) {
  const Phase phase("probe");
  const Vector zeros(now.indicators.size());
  Findings findings{{}, zeros, zeros, zeros, 0, true};
  Probe probe(discretisation, settings, fitter, now.enriched, plan.forest);
  Approximation own = now.enriched;
  std::optional<SpaceSolver> solver;
  if (now.factors.size() > 1) {
    solver.emplace(discretisation, Solver::automatic, settings.enriched_degree, own);
    solver->system().linearise(own.u);
  }
  for (std::size_t goal = 0; goal < now.factors.size(); ++goal) {
    if (solver) solver->solve_adjoint(discretisation.goals().only(goal), nullptr, 1e-8);
    add_probed_goal(discretisation, settings, fitter, now, plan, probe, own, goal, findings);
  }
  return findings;
}

Findings check_without_probe(Discretisation& discretisation, const Settings& settings,
                             DataFitter& fitter, const LevelSolution& now) {
  SharedErrors shared = measure_shared_errors(discretisation, settings.gauss_points, fitter,
                                              now.factors, now.enriched);
  Findings findings{{},
                    std::move(shared.data_by_cell),
                    Vector(now.indicators.size()),
                    std::move(shared.noise_by_cell),
                    shared.rounding};
  for (const double factor : now.factors) {
    const double weight = factor == 0 ? 0 : 1 / std::abs(factor);
    findings.goals.push_back({weight * sum_of(findings.data_by_cell), weight * shared.rounding});
  }
  return findings;
}

}  // namespace

Findings check_level(Discretisation& discretisation, const Settings& settings, DataFitter& fitter,
                     const LevelSolution& now, const ProbePlan* plan) {
  Findings findings;
  std::string failure;
  try {
    if (plan != nullptr) findings = check_with_probe(discretisation, settings, fitter, now, *plan);
  } catch (const ComputationError& error) {
    failure = error.what();
  }
  if (!findings.was_probed) findings = check_without_probe(discretisation, settings, fitter, now);
  findings.probe_failure = failure;
  for (GoalFindings& goal : findings.goals) goal.spaces = failure.empty() ? goal.spaces : HUGE_VAL;
  const double explained =
      largest_defect * (sum_of(now.indicators) + std::abs(now.estimate.eta())) +
      defect_over_rounding * findings.rounding;
  findings.identity_fails = !(std::abs(now.estimate.identity_defect) <= explained);
  return findings;
}

}  // namespace pudwr::detail
