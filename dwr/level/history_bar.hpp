// The error bar of an enriched goal value, from its history alone. See docs/error-bars.md.
#pragma once

#include <optional>
#include <span>

#include "dwr/level/record.hpp"

namespace pudwr::detail {

/// One goal on one level.
struct GoalSample {
  double enriched_dofs = 0;
  double enriched = 0;
  double gap = 0;  // J(u2) - J(u)
};

std::vector<GoalSample> history_of(std::span<const LevelRecord> levels, std::size_t goal,
                                   double GoalValue::*value = &GoalValue::enriched);

/// Whether the last drift has not shrunk as much as the bar assumes of the slowest convergence.
bool drift_grows(std::span<const GoalSample> history);

/// Whether there are two windows to compare. Until then, the bar assumes the slowest convergence.
bool shows_a_trend(std::span<const GoalSample> history);

/// How far the value has moved while the mesh last grew 2.5 times; 0 before it has.
double recent_drift(std::span<const GoalSample> history);

/// For the last sample of the history. Unknown until the mesh has grown enough to show a trend.
/// `degree` is that of the space that is not enriched.
std::optional<double> error_bar(std::span<const GoalSample> history, int degree);

/// Whether the enriched value may be little better than the other. A large b alone does not say
/// so: it is also large where the bar is merely cautious, or eta passes through zero.
bool saturation_is_in_doubt(std::span<const LevelRecord> levels);

}  // namespace pudwr::detail
