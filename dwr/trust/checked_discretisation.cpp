#include "dwr/trust/checked_discretisation.hpp"

#include <cmath>

#include "mesh/support/deadline.hpp"
#include "pudwr/error.hpp"
#include "pudwr/marking.hpp"

namespace pudwr::detail {
namespace {

/// A defect above this share of the indicators' sum, and this factor over rounding, voids a claim.
constexpr double largest_defect = 0.05;
constexpr double defect_over_rounding = 1e3;

}  // namespace

void CheckedDiscretisation::check(LevelRecord& level) {
  bool was_probed = false;
  bool met_limit = false;
  std::string failure;
  try {
    if (level.probe_budget) {
      const Phase phase("probe");
      found_ = probe(level);
      was_probed = true;
    }
  } catch (const ComputationError& error) {
    failure = error.what();
  } catch (const OutOfTime&) {
    failure = "it ran out of time";
    level.obstacle = Ending::max_seconds;
    met_limit = true;
  } catch (const std::bad_alloc&) {
    failure = "it ran out of memory";
    level.obstacle = Ending::max_memory;
    met_limit = true;
  }
  Deadline::current = Deadline::never;  // what is left of the level is short
  if (!was_probed) found_ = check_data(level);
  found_.was_probed = was_probed;
  found_.probe_failure = failure;
  found_.met_limit = met_limit;
  found_.data = sum_of(found_.data_by_cell);
  for (std::size_t i = 0; i < found_.goals.size(); ++i) {
    GoalFindings& goal = found_.goals[i];
    // Like rounding, this changes the data by a share of their size, and no mesh helps.
    goal.rounding += job_.deviation_of_tables * level.scales[i].size();
    goal.spaces = failure.empty() && found_.unseen.empty() ? goal.spaces : HUGE_VAL;
  }
  const double explained = largest_defect * (level.indicator_sum + std::abs(level.eta)) +
                           defect_over_rounding * found_.rounding;
  found_.identity_fails = !(std::abs(level.identity_defect) <= explained);
  level.findings = static_cast<const Findings&>(found_);
}

bool CheckedDiscretisation::split_lone_cell() {
  if (forest->cell_count() > 1 ||
      std::ranges::none_of(job_.model.equation.fields, &FieldLayout::one_degree_lower)) {
    return false;
  }
  forest = std::make_shared<Forest>(forest->refined_everywhere());
  return true;
}

std::vector<std::size_t> CheckedDiscretisation::mark(const Vector& indicators) const {
  if (const auto& rule = job_.settings.options.own_marking) {
    std::vector<std::size_t> marked = rule(indicators);
    if (!marked.empty() && std::ranges::max(marked) < indicators.size()) return marked;
    throw InputError("a marking must name at least one cell, and only cells that exist");
  }
  const Marking marking = job_.settings.options.marking;
  return marking == Marking::doerfler
             ? mark_doerfler(indicators, job_.settings.fraction)
             : mark_fixed_rate(indicators,
                               marking == Marking::uniform ? 1 : job_.settings.fraction);
}

void CheckedDiscretisation::split(std::span<const std::size_t> marked) {
  const Phase phase("refinement");
  forest =
      std::make_shared<Forest>(forest->refined(std::vector<Index>(marked.begin(), marked.end())));
}

}  // namespace pudwr::detail
