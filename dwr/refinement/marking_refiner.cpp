#include "dwr/refinement/marking_refiner.hpp"

#include <algorithm>

#include "pudwr/error.hpp"
#include "pudwr/marking.hpp"

namespace pudwr::detail {

std::vector<std::size_t> marked_cells(const Settings& settings, const Vector& indicators) {
  if (const auto& rule = settings.options.own_marking) {
    std::vector<std::size_t> marked = rule(indicators);
    if (!marked.empty() && std::ranges::max(marked) < indicators.size()) return marked;
    throw InputError("a marking must name at least one cell, and only cells that exist");
  }
  const Marking marking = settings.options.marking;
  return marking == Marking::doerfler
             ? mark_doerfler(indicators, settings.fraction)
             : mark_fixed_rate(indicators, marking == Marking::uniform ? 1 : settings.fraction);
}

std::shared_ptr<const Forest> with_cells_split(const Forest& forest,
                                               std::span<const std::size_t> marked) {
  return std::make_shared<Forest>(forest.refined(std::vector<Index>(marked.begin(), marked.end())));
}

StationaryGrid with_cells_split(const StationaryGrid& grid, std::span<const std::size_t> marked) {
  if (!grid.macro_cells) return {grid.formulation, with_cells_split(*grid.forest, marked)};
  std::vector<Index> parents;
  for (const std::size_t cell : marked) parents.push_back(static_cast<Index>(cell / 4));
  const auto macro_cells =
      std::make_shared<Forest>(grid.macro_cells->refined(parents, max_depth - 1));
  return {grid.formulation, std::make_shared<Forest>(macro_cells->refined_everywhere()),
          macro_cells};
}

// The reference solve splits all cells if its budget of DoFs allows, and otherwise the cells with
// the largest indicators.
ReferenceMesh MarkingRefiner::reference_grid(const StationaryLevel& level) const {
  constexpr double least_share = 0.02;
  const LevelRecord& record = level.record;
  const double share = std::clamp(
      (record.plan.reference_budget.value_or(0) / record.reference_size - 1) / 3, least_share, 1.);
  return {with_cells_split(*level.grid.forest,
                           mark_fixed_rate(level.solution.estimate.indicators, share))};
}

StationaryGrid MarkingRefiner::next_grid(const Grid& grid, const LevelResult& result,
                                         const LevelRecord& /*record*/) {
  Vector indicators = result.solution.estimate.indicators;
  // The four sibling cells of a macro cell each get their summed indicator, so that they are marked
  // together. Every sum is counted four times, so the marked fraction of the total is unchanged.
  for (auto first = indicators.begin(); grid.macro_cells && first != indicators.end(); first += 4) {
    std::fill_n(first, 4, sum_of({first, 4}));
  }
  return split(grid, marked_cells(grid.formulation->settings, indicators));
}

}  // namespace pudwr::detail
