#include "dwr/driver/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/level/history_bar.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

using Texts = std::vector<std::string>;

/// The quadrature error is named as a cause once it exceeds this fraction of the error bar.
constexpr double named_share = 0.3;

std::string place_of_largest(const Forest& forest, const Vector& by_cell) {
  const Leaf& leaf =
      forest.leaf(static_cast<Index>(std::ranges::max_element(by_cell) - by_cell.begin()));
  const Point centre = forest.map(leaf, {0.5, 0.5}).position;
  const double grain = 1e-6 * forest.coarse().cells[leaf.root].map.diameter();
  const auto text = [&](double x) { return to_text(std::abs(x) < grain ? 0 : x, 5); };
  return "(" + text(centre.x) + ", " + text(centre.y) + ")";
}

/// Adds warnings that explain why an error bar is wide, or is missing because the goal does not
/// converge.
void add_causes_of_bars(const LevelRecord& record, const Forest& forest, const Vector& indicators,
                        const Findings& findings, Texts& warnings) {
  const auto place_of = [&](Finding::Kind kind) {
    const Vector by_cell = findings.by_cell(kind, indicators.size());
    return place_of_largest(forest, max_norm(by_cell) > 0 ? by_cell : indicators);
  };
  bool is_rough = false;
  for (std::size_t i = 0; i < record.goals.size(); ++i) {
    const GoalValue& goal = record.goals[i];
    const GoalErrors found = findings.of_goal(i);
    is_rough =
        is_rough || found.quadrature >
                        named_share * goal.error_bar.value_or(std::abs(goal.enriched - goal.value));
    if (!std::isinf(found.discretisation) || record.ending == Ending::no_finite_value) continue;
    warnings.push_back("the goal " + quote(goal.name) +
                       " changes more with each refinement, most of all near " +
                       place_of(Finding::Kind::discretisation) +
                       ", so it has no bar. A layer there is not resolved yet, the elements lock, "
                       "or the goal has no finite "
                       "value. A higher degree or limit helps with the first two");
  }
  if (!is_rough || record.ending == Ending::accurate) return;
  if (record.forecast_or_none().is_order_final) {
    warnings.emplace_back(
        "a term in cell_size limits the accuracy, since it vanishes only as fast as the cells "
        "shrink. "
        "Leave it out, or use a consistent one, which vanishes for the exact solution");
  } else {
    warnings.push_back(
        "data that jump, kink or peak inside cells limit the accuracy, most of all near " +
        place_of(Finding::Kind::quadrature) +
        ". Let the coarse mesh follow them, with grid_x, grid_y or regions of a Gmsh mesh; or "
        "smooth them, if they depend on a field");
  }
}

void add_cause_of_ending(const LevelRecord& record, const std::string& place, Texts& warnings) {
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

void add_warnings_of_tolerance_run(std::span<const LevelRecord> levels, const Options& options,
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

std::vector<std::string> closing_warnings(Records levels, const Options& options,
                                          const Forest& forest, const Vector& indicators,
                                          const Findings& findings) {
  const LevelRecord& record = levels.back();
  Texts warnings;
  const auto add_words_of = [&](Finding::Kind kind) {
    for (const Finding& finding : findings.all) {
      if (finding.kind == kind) warnings.push_back(finding.words);
    }
  };
  for (const Finding& finding : findings.all) {
    if (finding.error && (record.error_bound || record.ending == Ending::accurate)) {
      std::rethrow_exception(finding.error);
    }
  }
  add_words_of(Finding::Kind::no_bar);
  if (warnings.empty()) {
    add_causes_of_bars(record, forest, indicators, findings, warnings);
    add_cause_of_ending(record, place_of_largest(forest, indicators), warnings);
  }
  if (!options.digits) add_warnings_of_tolerance_run(levels, options, warnings);
  add_words_of(Finding::Kind::warning);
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
