// What a level's solutions say about the goals: error bars, saturation, and the level's record.
#pragma once

#include "dwr/data_error.hpp"
#include "dwr/estimator.hpp"
#include "dwr/level_solution.hpp"

namespace pudwr::detail {

/// Needs the enriched primal solution only.
std::vector<EnrichedGoal> assess_enriched_goals(Discretisation& discretisation,
                                                const Settings& settings,
                                                const Approximation& enriched,
                                                const LevelSolution* previous,
                                                const std::vector<Level>& history);

Level make_record(Discretisation& discretisation, const LevelSolution& now,
                  const CombinedGoal& goal, const Estimate& estimate, DataError& data,
                  const std::vector<Level>& history);

}  // namespace pudwr::detail
