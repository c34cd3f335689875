#include "dwr/trust/check.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/trust/data_error.hpp"
#include "dwr/trust/peaks.hpp"
#include "dwr/trust/poles.hpp"
#include "dwr/trust/probe.hpp"
#include "fem/data/unseen.hpp"
#include "fem/hp/transfer.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr double own_adjoint_tolerance = 1e-8;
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
/// If extrapolation has multiplied the shares by this, rounding may have made their ratios.
constexpr double steep_extrapolation = 5;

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

void add_probed_goal(Job& job, DiscreteProblem& problem, const LevelSolution& now,
                     const ProbePlan& plan, Probe& probe, const Approximation& enriched,
                     std::size_t goal, CellFindings& findings) {
  const Vector factors = problem.goals().only(goal);
  Approximation base = now.base;
  if (factors.size() > 1) base.z = transfer(*enriched.space, enriched.z, *base.space);
  const SharedErrors shared = measure_shared_errors(problem, job, factors, enriched);
  const Vector seen = probe.errors_by_cell(factors, enriched);
  Vector level_shares = local_indicators(problem, factors, *base.space, base, enriched);
  Vector errors = seen;
  bool grows = extrapolate(errors, level_shares, shared, plan.tails);
  if (grows || sum_of(errors) > steep_extrapolation * sum_of(seen)) {
    add_scaled(level_shares, probe_safety, probe.noise_by_cell(factors, enriched));
    errors = seen;
    grows = extrapolate(errors, level_shares, shared, plan.tails);
  }
  const double change =
      std::abs(probe.goal_values()[goal] - problem.goals().values(enriched.functionals)[goal]);
  const Vector rivals = probe.rivals_by_cell(factors, enriched);
  const double spaces = std::max(probe_safety * change, sum_of(errors)) + max_norm(rivals);
  findings.goals.push_back(
      {sum_of(shared.data_by_cell), shared.rounding, change, grows ? HUGE_VAL : spaces});
  for (std::size_t cell = 0; cell < errors.size(); ++cell) {
    errors[cell] = std::max(errors[cell], rivals[cell]);
  }
  const double weight = std::abs(now.goal.factors()[goal]);
  for (double& error : errors) error = std::min(error, std::numeric_limits<double>::max() / 1e20);
  add_scaled(findings.spaces_by_cell, weight, errors);
  add_scaled(findings.data_by_cell, weight, shared.data_by_cell);
  add_scaled(findings.noise_by_cell, weight, shared.noise_by_cell);
  findings.rounding += weight * shared.rounding;
}

void blame_for_all(const std::vector<Index>& cells, DiscreteProblem& problem,
                   const LevelSolution& now, CellFindings& findings) {
  const Vector values = problem.goals().values(now.enriched.functionals);
  double doubt = sum_of(now.estimate.indicators);
  for (std::size_t i = 0; i < values.size(); ++i) {
    doubt += std::abs(now.goal.factors()[i] * values[i]);
  }
  for (const Index cell : cells) findings.data_by_cell[cell] += doubt > 0 ? doubt : 1;
}

void add_poles(Job& job, DiscreteProblem& problem, const LevelSolution& now,
               CellFindings& findings) {
  const Approximation& at = now.enriched;
  const std::vector<Index> cells =
      PoleWatch(problem.equation().residual, *problem.forest(), job.settings.gauss_points)
          .crossings(problem.with_known({{Role::unknown, at.space.get(), at.u}}));
  if (cells.empty()) return;
  blame_for_all(cells, problem, now, findings);
  findings.unseen = pole_in(*problem.forest(), cells[0]);
  findings.crosses_pole = true;
}

/// The adjoint of a maximum looks at one place only, so it is blind to a narrow source elsewhere.
void add_unseen_data(Job& job, DiscreteProblem& problem, const LevelSolution& now,
                     CellFindings& findings) {
  if (!has_maximum(problem.goals())) return;
  std::vector<Form::Term> terms = problem.equation().residual.terms();
  for (const DirichletCondition& given : problem.equation().dirichlet) {
    terms.push_back({given.part, given.value});
  }
  for (const Scalar& functional : problem.goals().stated_functionals()) {
    if (functional->op == Op::maximum) {
      std::ranges::copy(terms_of_maximum(problem, functional), std::back_inserter(terms));
    }
  }
  const Forest& forest = *problem.forest();
  const std::vector<Index> cells = cells_with_unseen_data(terms, forest, job.settings.gauss_points);
  if (cells.empty()) return;
  blame_for_all(cells, problem, now, findings);
  findings.unseen = "the data have a feature near " +
                    to_text(forest.map(forest.leaf(cells[0]), {0.5, 0.5}).position) +
                    " that the mesh does not resolve yet, and an extreme may lie there";
}

}  // namespace

// Each goal gets its own adjoint, since in the combined one their errors could cancel.
CellFindings check_with_probe(Job& job, DiscreteProblem& problem, const LevelSolution& now,
                              const ProbePlan& plan) {
  const Vector zeros(now.estimate.indicators.size());
  CellFindings findings{{}, zeros, zeros, zeros};
  const std::size_t goal_count = problem.goals().list().size();
  std::vector<Approximation> own(goal_count, now.enriched);
  if (goal_count > 1) {  // before the probe, so that the two are never factorised at once
    EquationSolver solver(problem.equation(), problem.integrator(), job.settings.enriched_degree,
                          job.settings.solver_of_checks());
    solver.system.linearise(now.enriched.u);
    for (std::size_t goal = 0; goal < goal_count; ++goal) {
      solve_adjoint(problem, solver, problem.goals().only(goal), nullptr, own_adjoint_tolerance,
                    own[goal]);
    }
  }
  Probe probe(job, problem, now.enriched, plan.forest);
  for (std::size_t goal = 0; goal < goal_count; ++goal) {
    add_probed_goal(job, problem, now, plan, probe, own[goal], goal, findings);
  }
  add_unseen_data(job, problem, now, findings);
  add_poles(job, problem, now, findings);
  return findings;
}

CellFindings check_without_probe(Job& job, DiscreteProblem& problem, const LevelSolution& now) {
  SharedErrors shared = measure_shared_errors(problem, job, now.goal.factors(), now.enriched);
  CellFindings findings{{{}, 0, shared.rounding},
                        std::move(shared.data_by_cell),
                        Vector(now.estimate.indicators.size()),
                        std::move(shared.noise_by_cell)};
  for (const double factor : now.goal.factors()) {
    const double weight = factor == 0 ? 0 : 1 / std::abs(factor);
    findings.goals.push_back({weight * sum_of(findings.data_by_cell), weight * shared.rounding});
  }
  add_unseen_data(job, problem, now, findings);
  add_poles(job, problem, now, findings);
  return findings;
}

}  // namespace pudwr::detail
