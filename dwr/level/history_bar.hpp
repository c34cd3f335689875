// The error bar of J(u2), extrapolated from its values on earlier levels. Consecutive levels are
// grouped into "spans", over which the number of DoFs grows by a fixed factor. The "drift" is the
// change of J(u2) within a span. See docs/error-bars.md.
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

/// Whether J(u2) has moved almost as far in the last span of levels as in the span before, or
/// further. The goal then converges more slowly than error_bar assumes.
bool drift_grows(std::span<const GoalSample> history);
/// Whether J(u2) - J(u) has changed sign in the last span of levels. Errors of opposite signs then
/// cancel, and J(u2) may seem settled at a wrong value.
bool gap_changes_sign(std::span<const GoalSample> history);

/// Whether the history contains two spans of levels to compare. Until it does, the error bar
/// assumes the slowest convergence.
bool shows_a_trend(std::span<const GoalSample> history);

/// The largest change of J(u2) over the latest levels in which the number of DoFs grew by a factor
/// of 2.5; 0 if it has not grown that much yet.
double recent_drift(std::span<const GoalSample> history);

/// The error bar of the history's last sample. Returns nothing until there are three levels and the
/// unknowns have grown by a factor of 2.5. `degree` is that of the base space.
std::optional<double> error_bar(std::span<const GoalSample> history, int degree);

/// Whether J(u2) may be hardly more accurate than J(u). A large estimate of the saturation constant
/// b alone does not show this, since b is also large if the error bar is merely cautious or eta
/// passes through zero. So the changes of J(u2) and J(u) over the levels are compared too.
bool saturation_is_in_doubt(std::span<const LevelRecord> levels);

}  // namespace pudwr::detail
