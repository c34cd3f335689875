// Chooses the search method by the number of unknowns, and reports its result as a Level.
#include "pudwr/search.hpp"

#include <algorithm>

#include "dwr/search/newton_search.hpp"
#include "dwr/search/one_unknown.hpp"
#include "dwr/search/several_unknowns.hpp"

namespace pudwr {

SearchResult find(const Search& search, const Options& options,
                  const std::function<void(const Search::Values&, const Level&)>& observe) {
  detail::Trials trials(search, options, observe);
  constexpr int default_digits = 6;
  const int digits = options.completed().digits.value_or(default_digits);
  detail::SearchAnswer found;
  detail::SearchEnd end{Ending::accurate};
  try {
    if (search.unknowns.empty()) {
      detail::NewtonSearch(trials, trials.start(), digits, found.measured).polish();
    } else if (search.unknowns.size() == 1) {
      detail::search_whole_range(trials, digits, found);
    } else {
      detail::search_from_several_starts(trials, digits, found);
    }
  } catch (const detail::SearchEnd& reached) {
    end = reached;
  }
  // If a limit on time, memory or size stopped the solves, "not found" would be misleading, so the
  // limit is reported as the reason instead.
  const Ending obstacle = trials.obstacle();
  if (end.ending == Ending::not_found &&
      (obstacle == Ending::max_seconds || obstacle == Ending::max_memory ||
       obstacle == Ending::max_dofs || obstacle == Ending::max_levels)) {
    end = {obstacle};
    found = {};
  }
  SearchResult result = trials.take_result();
  Level& level = result.level;
  level.ending = end.ending;
  std::ranges::copy(found.warnings, std::back_inserter(level.warnings));
  if (!end.reason.empty()) level.warnings.push_back(end.reason);
  const detail::Measured& answer = found.measured;
  const bool has_bars = end.ending != Ending::not_found && !answer.values.empty();
  level.digits = has_bars ? 16 : 0;
  for (std::size_t i = 0; i < answer.values.size() && has_bars; ++i) {
    GoalValue& goal = level.goals[i];
    goal.enriched = answer.values[i];
    goal.near_zero = std::abs(goal.enriched) <= answer.bars[i];
    if (std::isfinite(answer.bars[i])) goal.error_bar = answer.bars[i];
    if (!goal.near_zero || !goal.error_bar) {
      level.digits =
          std::clamp(std::log10(std::abs(goal.enriched) / answer.bars[i]), 0., *level.digits);
    }
  }
  return result;
}

}  // namespace pudwr
