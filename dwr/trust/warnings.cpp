#include "dwr/trust/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/trust/error_bar.hpp"
#include "fem/form/limit.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/forest/point_location.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

using Texts = std::vector<std::string>;

/// A numerator has vanished if it is below this share of its change across a coarse cell.
constexpr double vanished_numerator = 0.02;
/// A part of the error is named as a cause from this share of the bar.
constexpr double named_share = 0.3;

std::string place_of_largest(const Forest& forest, const Vector& by_cell) {
  const Leaf& leaf =
      forest.leaf(static_cast<Index>(std::ranges::max_element(by_cell) - by_cell.begin()));
  const Point centre = forest.map(leaf, {0.5, 0.5}).position;
  const double grain = 1e-6 * forest.coarse().cells[leaf.root].map.diameter();
  const auto text = [&](double x) { return to_text(std::abs(x) < grain ? 0 : x, 5); };
  return "(" + text(centre.x) + ", " + text(centre.y) + ")";
}

/// Why a run that ends here falls short, or has no bar.
void add_causes(const LevelRecord& record, const Forest& forest, const Vector& indicators,
                const CellFindings& findings, Texts& warnings) {
  if (findings.identity_fails) {
    warnings.push_back("eta misses J(u2) - J(u) by " + to_text(record.identity_defect, 2) +
                       ", so a solution or its adjoint is wrong, and there is no bar. The Jacobian "
                       "may be nearly singular, or "
                       "the equation may jump as a field changes; smooth such a term");
  }
  if (!findings.probe_failure.empty()) {
    warnings.push_back("the check found no solution on a finer mesh, so there is no bar: " +
                       findings.probe_failure);
    return;
  }
  if (!findings.unseen.empty()) {
    warnings.push_back("there is no bar, since " + findings.unseen);
    return;
  }
  bool is_rough = false;
  for (std::size_t i = 0; i < record.goals.size(); ++i) {
    const GoalValue& goal = record.goals[i];
    const GoalFindings& found = findings.goals[i];
    is_rough = is_rough || found.data > named_share * goal.error_bar.value_or(
                                                          std::abs(goal.enriched - goal.value));
    if (!std::isinf(found.spaces) || record.ending == Ending::no_finite_value) continue;
    warnings.push_back("the goal " + quote(goal.name) +
                       " changes more with each refinement, most of all near " +
                       place_of_largest(forest, findings.spaces_by_cell) +
                       ", so it has no bar. A layer there is not resolved yet, the elements lock, "
                       "or the goal has no finite "
                       "value. A higher degree or limit helps with the first two");
  }
  if (is_rough && record.ending != Ending::accurate) {
    warnings.push_back(
        "data that jump, kink or peak inside cells limit the accuracy, most of all near " +
        place_of_largest(forest, findings.data_by_cell) +
        ". Let the coarse mesh follow them, with grid_x, grid_y or regions of a Gmsh mesh; or "
        "smooth them, if they depend on a field");
  }
  const std::string place = place_of_largest(forest, indicators);
  if (record.ending == Ending::rounding) {
    warnings.emplace_back(
        "rounding errors are as large as the error asked for. Ask for less, or avoid what "
        "amplifies them: a "
        "goal that is a small difference, a large constant in a field, a slender body or an "
        "extreme contrast");
  } else if (record.ending == Ending::depth) {
    warnings.push_back("the cells near " + place + " have reached the limit of " +
                       (record.forecast ? "their" : std::to_string(max_depth)) +
                       " splits, and still hold the error. The singularity there is too strong, or "
                       "the goal has no finite value; round the corner off, or "
                       "ask for an integral or a value further away");
  } else if (record.ending == Ending::no_finite_value) {
    warnings.push_back("a goal does not settle as the cells near " + place +
                       " shrink: it has no finite value, like a stress at a re-entrant corner, or "
                       "the value under a point load. "
                       "Round the corner off, spread the load, or ask for a mean value");
  }
}

void add_tolerance_warning(const LevelRecord& record, const Options& options,
                           std::vector<std::string>& warnings) {
  const bool is_absolute = record.goals.size() == 1 || options.weighting == Weighting::absolute;
  for (std::size_t i = 0; i < record.goals.size() && is_absolute; ++i) {
    const GoalValue& goal = record.goals[i];
    const double size = std::abs(goal.enriched);
    if (size <= goal.error_bar.value_or(HUGE_VAL) ||
        options.tolerance < size * std::abs(record.goal.factors()[i])) {
      continue;
    }
    warnings.push_back("the tolerance " + to_text(options.tolerance) +
                       " is absolute, and as large as the goal " + quote(goal.name) +
                       " itself. Give one in the goal's units, or ask for digits with pudwr solve");
  }
}

void add_doubts_of_run(std::span<const LevelRecord> levels, const Options& options,
                       Texts& warnings) {
  const LevelRecord& record = levels.back();
  if (!record.saturation && warnings.empty()) {
    warnings.emplace_back(
        "the mesh is still too coarse to estimate an error bar, or to check the saturation "
        "assumption; let the mesh grow further");
  } else if (!record.forecast && saturation_is_in_doubt(levels)) {
    warnings.push_back(
        "saturation is in doubt (b is about " + to_text(record.saturation.value_or(1), 2) +
        "): the enriched solution may be little better than the other, so eta may be far too "
        "small. Go by the error bar. " +
        (options.marking == Marking::uniform
             ? "Uniform refinement does not resolve singularities; adaptive marking helps"
             : "pudwr solve copes with singularities far better"));
  }
  add_tolerance_warning(record, options, warnings);
}

}  // namespace

void require_limits(DiscreteProblem& problem, const Approximation& at) {
  const auto integrate = [&](const Form& form) {
    return problem.integrator().integrate(
        form, problem.with_known({{Role::unknown, at.space.get(), at.u}}));
  };
  const CoarseMesh& mesh = problem.forest()->coarse();
  for (const Scalar& functional : problem.goals().stated_functionals()) {
    if (functional->op != Op::point_value || functional->arguments[0].uses(uses_region)) continue;
    const Point point{functional->arguments[1]->value, functional->arguments[2]->value};
    const Measure there{Measure::Kind::point, {}, {point.x, point.y}};
    const double size = mesh.cells[locate(mesh, point)[0].cell].map.diameter();
    for (const auto& [numerator, change] :
         with_limit_at(functional->arguments[0], point, size).numerators) {
      const double value = integrate({there, numerator});
      if (std::abs(value) <= vanished_numerator * std::abs(integrate({there, change}))) {
        continue;
      }
      throw ComputationError("in a goal, " +
                             quote(to_text(numerator, problem.equation().component_names)) +
                             " is divided by zero at " + to_text(point) + ", where it is " +
                             to_text(value) + " and not zero; the quotient has no limit");
    }
  }
}

std::vector<std::string> warnings_about(std::span<const LevelRecord> levels, const Options& options,
                                        const Forest& forest, const Vector& indicators,
                                        const CellFindings& findings, const TableReadings& tables) {
  const LevelRecord& record = levels.back();
  Texts warnings;
  add_causes(record, forest, indicators, findings, warnings);
  if (!options.digits) add_doubts_of_run(levels, options, warnings);
  if (record.error_bound || record.ending == Ending::accurate) tables.require_rows_in_use();
  std::ranges::copy(tables.warnings(), std::back_inserter(warnings));
  if (record.unstable) {
    warnings.emplace_back(
        "this solution is unstable: it is not a minimum of the energy. Another may be the one you "
        "want; give [initial] to look for it");
  }
  for (const GoalValue& goal : record.goals) {
    if (!goal.near_zero) continue;
    warnings.push_back(
        "the goal " + quote(goal.name) +
        " cannot be told from zero, so its error is measured against its scale, not its value");
  }
  return warnings;
}

}  // namespace pudwr::detail
