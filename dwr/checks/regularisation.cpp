// Checks the error of a regularised equation. The adjoint gives only the goal's derivative with
// respect to the regularisation parameter, so the level is also solved with a larger parameter.
// That reveals the error of goals without a derivative, such as a contact area, and detects a
// penalty that is too weak to enforce its constraint.
#include <algorithm>
#include <cmath>
#include <limits>

#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/regularisation_error.hpp"
#include "dwr/analysis/thresholds.hpp"
#include "dwr/checks/checks.hpp"
#include "dwr/level/regularisation_path.hpp"
#include "fem/data/feature.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// When the parameter is multiplied by loosening_for_check, a constraint's violation typically
/// grows fourfold, and twofold at the edge of a rigid punch. If it grows by less than this factor,
/// the penalty is not enforcing the constraint yet, and the level gets no bar.
constexpr double least_growth_of_violation = 1.3;
/// The safety factor on the part of a goal's change, under the larger parameter, that the adjoint
/// did not predict.
constexpr double safety_of_unforeseen_change = 2;

/// Withholds the error bar, and reports an infinite regularisation error so that the next level
/// lowers the regularisation parameter as far as allowed.
void demand_less_regularisation(const std::string& reason, Findings& findings) {
  findings.add({.kind = Finding::Kind::no_bar, .words = "there is no bar, since " + reason});
  findings.add({.kind = Finding::Kind::regularisation, .combined = HUGE_VAL});
}

bool is_too_wide(const Formulation& formulation, Findings& findings) {
  if (formulation.regularisation.parameter <= widest_regularisation_with_bar) return false;
  demand_less_regularisation(
      "Newton's method has found a solution only with the equation's peaks, steps, kinks or "
      "constraints much smoothed. The mesh may not resolve them yet, or there is none",
      findings);
  return true;
}

void require_yielding(const Formulation& formulation, const Violations& now,
                      const Violations& loosened, Findings& findings) {
  for (std::size_t i = 0; i < now.size(); ++i) {
    if (loosened[i].size >= least_growth_of_violation * now[i].size) continue;
    demand_less_regularisation("the constraint " +
                                   quote(formulation.statement.constraints[i].name) +
                                   " is not met yet near " + to_text(now[i].place),
                               findings);
  }
}

void add_errors_by_goal(Finding::Kind kind, const LevelRecord& record, Vector errors,
                        Findings& findings) {
  Finding finding{kind, std::move(errors)};
  for (std::size_t i = 0; i < finding.by_goal.size(); ++i) {
    finding.combined += std::abs(record.goal.factors()[i]) * finding.by_goal[i];
  }
  findings.add(std::move(finding));
}

/// Adds the round-off of goals that evaluate a constraint's multiplier at a point. The multiplier
/// is the penalty times the violation, a small difference with a large relative round-off. No other
/// check detects this, since it comes mostly from the data and the coordinates. In an integral it
/// averages out.
void add_round_off_of_multipliers(const StationaryLevel& level, Findings& findings) {
  double share = 0;
  for (const Violation& violation : level.record.violations) {
    if (violation.size == 0) continue;
    share = std::max(
        share, std::numeric_limits<double>::epsilon() * violation.size_of_terms / violation.size);
  }
  const auto has_multiplier_at_point = [](const Form::Term& term) {
    return term.measure.kind == Measure::Kind::point &&
           std::ranges::any_of(postorder(term.integrand), is_ramp);
  };
  const Goals& goals = level.problem.goals();
  const Vector& values = level.solution.enriched.functionals;
  Vector errors(goals.list().size());
  for (std::size_t j = 0; j < values.size() && share > 0; ++j) {
    if (std::ranges::none_of(goals.functionals()[j].terms(), has_multiplier_at_point)) continue;
    for (std::size_t i = 0; i < errors.size(); ++i) {
      errors[i] += share * std::abs(goals.slopes(goals.only(i), values)[j] * values[j]);
    }
  }
  if (max_norm(errors) > 0) {
    add_errors_by_goal(Finding::Kind::round_off, level.record, errors, findings);
  }
}

}  // namespace

void check_regularisation(const StationaryInspection& inspection, Findings& findings) {
  StationaryLevel& level = inspection.level;
  const Formulation& formulation = level.formulation();
  if (!formulation.regularisation.is_on() || is_too_wide(formulation, findings)) return;
  add_round_off_of_multipliers(level, findings);
  const Vector& factors = level.solution.goal.factors();
  Vector errors;
  // No adjoint is available for each goal, so each goal is assumed to have the whole error of the
  // combined goal.
  if (inspection.reference_grid == nullptr || findings.has(Finding::Kind::no_bar)) {
    for (const double factor : factors) {
      errors.push_back(factor == 0 ? 0 : level.record.regularisation_error / std::abs(factor));
    }
    findings.add({Finding::Kind::regularisation, errors, level.record.regularisation_error});
    return;
  }
  const PrimalAdjointPair& enriched = level.solution.enriched;
  LoosenedProblem loosened(formulation, level.problem, loosening_for_check);
  DiscreteProblem& problem = loosened.problem;
  EquationSolver solver(problem.equation(), problem.integrator(),
                        formulation.settings.enriched_degree,
                        formulation.settings.solver_of_checks());
  const PrimalAdjointPair other =
      solve_primal(problem, solver, &enriched, {.tolerance = level.options().newton_tolerance});
  follow_peaks(problem, other, true);
  if (level.options().digits) follow_thresholds(problem, other);
  const Vector values = problem.goals().values(problem.functionals(*other.space, other.u));
  const Vector own_values = level.problem.goals().values(enriched.functionals);
  const RegularisationError by_adjoint(formulation, level.problem, enriched);
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const double foreseen =
        by_adjoint.of(problem.goals().only(i), level.adjoints_by_goal[i].first.z);
    const double unforeseen = std::max(0., std::abs(values[i] - own_values[i]) - foreseen);
    errors.push_back(foreseen + safety_of_unforeseen_change * unforeseen);
  }
  add_errors_by_goal(Finding::Kind::regularisation, level.record, errors, findings);
  Violations violations;
  note_violations(formulation, problem, other, 0, violations);
  require_yielding(formulation, level.record.violations, violations, findings);
}

void check_regularisation(const TransientInspection& inspection, Findings& findings) {
  const TransientLevel& level = inspection.level;
  const Formulation& formulation = level.formulation();
  if (!formulation.regularisation.is_on() || is_too_wide(formulation, findings)) return;
  add_errors_by_goal(Finding::Kind::regularisation, level.record, level.regularisation_errors,
                     findings);
  require_yielding(formulation, level.record.violations, level.loosened_violations, findings);
}

}  // namespace pudwr::detail
