// Checks for conditions in a goal whose outcome the fields' errors could change. See
// analysis/margins.hpp.
#include "dwr/analysis/margins.hpp"
#include "dwr/checks/checks.hpp"
#include "fem/hp/transfer.hpp"

namespace pudwr::detail {

// The field error that makes a condition's outcome uncertain may originate anywhere in the domain.
// So half of the goal's error is assigned to the cells where the outcome is uncertain, and the rest
// to the cells in which the fields are least resolved.
void check_choices(const StationaryInspection& inspection, Findings& findings) {
  StationaryLevel& level = inspection.level;
  const Margins margins(level.problem, level.formulation().settings.gauss_points, false,
                        are_all_active(level.record.violations));
  if (!margins.are_needed()) return;
  const auto& [base, enriched, goal, estimate] = level.solution;
  const Space& space = *enriched.space;
  const Margins::Errors errors = margins.errors(
      enriched, {enriched.space, transfer(*base.space, base.u, space), {}, base.functionals});
  Finding finding{Finding::Kind::open_choice, errors.by_goal, 0, Vector(level.record.cells)};
  for (std::size_t i = 0; i < errors.by_goal.size(); ++i) {
    const double factor = std::abs(goal.factors()[i]);
    finding.combined += factor * errors.by_goal[i];
    if (errors.by_goal_and_cell[i].empty()) continue;
    add_scaled(finding.by_cell, factor / 2, errors.by_goal_and_cell[i]);
  }
  if (max_norm(errors.by_goal) == 0) return;
  const Vector unresolved = relative_norms_by_cell(
      level.problem.integrator(), space, highest_degrees_of(space, enriched.u), enriched.u);
  add_scaled(finding.by_cell,
             (finding.combined - sum_of(finding.by_cell)) / (sum_of(unresolved) + 1e-300),
             unresolved);
  findings.add(std::move(finding));
}

}  // namespace pudwr::detail
