#include "dwr/level/history_bar.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace pudwr::detail {
namespace {

/// A span is a group of consecutive levels over which the number of unknowns grows by at least this
/// factor.
constexpr double span_growth = 2.5;
/// If possible, a span is extended to earlier levels until J(u2) - J(u) has changed within it by
/// this fraction. Refinement that leaves this difference unchanged went to the wrong cells, so a
/// constant J(u2) would prove nothing.
constexpr double moved_gap = 0.5;
/// The drift is how far J(u2) moves within a span of levels. Each drift is assumed to be this
/// fraction of the one before, until a smaller ratio is measured.
constexpr double slowest_contraction = 0.85;
/// The measured rate at which the goal's changes shrink is trusted only from this many enriched
/// unknowns on. With fewer, errors of opposite signs cancel too often to show a reliable trend.
constexpr double trusted_enriched_dofs = 8000;

/// Adaptive convergence is irregular. So the extrapolated sum of the future changes of J(u2) is
/// multiplied by `unsteadiness`, and that sum is taken as at least `least_still_to_come` times the
/// last change.
constexpr double unsteadiness = 1.5;
constexpr double least_still_to_come = 0.5;

/// A J(u2) that hardly moves over the last span of levels may be at a turning point, and not
/// converged. So the bar is at least this fraction of the previous span's drift, reduced at the
/// optimal rate of convergence.
constexpr double turning_point_share = 0.25;

/// The saturation assumption is in doubt if the estimated saturation constant b exceeds this value,
/// and so does the drift of J(u2) divided by the drift of J(u), in each of the last two spans of
/// levels.
constexpr double doubtful_saturation = 0.5;

struct LevelSpan {
  double drift;                        // the largest distance from the last value
  std::span<const GoalSample> before;  // the history up to the span's first level
};

std::optional<LevelSpan> last_span(std::span<const GoalSample> history) {
  const GoalSample now = history.back();
  std::optional<LevelSpan> shortest;
  bool has_moved = false;
  for (LevelSpan span{0, history}; !span.before.empty();
       span.before = span.before.first(span.before.size() - 1)) {
    const GoalSample& then = span.before.back();
    span.drift = std::max(span.drift, std::abs(then.enriched - now.enriched));
    has_moved = has_moved || std::abs(then.gap - now.gap) >= moved_gap * std::abs(now.gap);
    if (span_growth * then.enriched_dofs > now.enriched_dofs) continue;
    if (has_moved) return span;
    if (!shortest) shortest = span;
  }
  return shortest;
}

}  // namespace

double recent_drift(std::span<const GoalSample> history) {
  return last_span(history).value_or(LevelSpan{}).drift;
}

std::optional<double> error_bar(std::span<const GoalSample> history, int degree) {
  const std::optional<LevelSpan> recent = last_span(history);
  if (!recent || history.size() < 3) return std::nullopt;
  const std::optional<LevelSpan> earlier = last_span(recent->before);
  const double earlier_drift = earlier ? earlier->drift : 0;

  // If the change of J(u2) keeps shrinking by a factor q with each span of levels, the remaining
  // error is a geometric series.
  double q = slowest_contraction;
  if (earlier_drift > 0 && history.back().enriched_dofs >= trusted_enriched_dofs) {
    q = std::min(q, recent->drift / earlier_drift);
  }
  const double still_to_come =
      unsteadiness * recent->drift * std::max(least_still_to_come, q / (1 - q));

  // A value that stays constant over one span of levels may only be at a turning point, so the
  // previous span's drift sets a lower limit on the bar.
  const double growth = history.back().enriched_dofs / recent->before.back().enriched_dofs;
  return std::max(still_to_come, turning_point_share * earlier_drift * std::pow(growth, -degree));
}

bool shows_a_trend(std::span<const GoalSample> history) {
  const std::optional<LevelSpan> recent = last_span(history);
  return recent && last_span(recent->before);
}

bool drift_grows(std::span<const GoalSample> history) {
  const std::optional<LevelSpan> recent = last_span(history);
  const std::optional<LevelSpan> earlier = recent ? last_span(recent->before) : std::nullopt;
  return earlier && recent->drift > slowest_contraction * earlier->drift;
}

bool gap_changes_sign(std::span<const GoalSample> history) {
  const std::optional<LevelSpan> recent = last_span(history);
  return recent && std::ranges::any_of(
                       history.subspan(recent->before.size() - 1),
                       [&](const GoalSample& then) { return then.gap * history.back().gap < 0; });
}

std::vector<GoalSample> history_of(std::span<const LevelRecord> levels, std::size_t goal,
                                   double GoalValue::*value) {
  std::vector<GoalSample> history;
  for (const Level& level : levels) {
    history.push_back({static_cast<double>(level.enriched_dofs), level.goals[goal].*value,
                       level.goals[goal].enriched - level.goals[goal].value});
  }
  return history;
}

bool saturation_is_in_doubt(std::span<const LevelRecord> levels) {
  const Level& last = levels.back();
  for (std::size_t i = 0; i < last.goals.size() && last.saturation > doubtful_saturation; ++i) {
    // If J(u2) and J(u) converge at the same rate, the ratio of their drifts is the saturation
    // constant b.
    const auto drift_alike = [&](std::span<const LevelRecord> up_to) {
      return recent_drift(history_of(up_to, i)) >
             doubtful_saturation * recent_drift(history_of(up_to, i, &GoalValue::value));
    };
    const std::vector<GoalSample> history = history_of(levels, i);
    const std::optional<LevelSpan> recent = last_span(history);
    if (last.goals[i].saturation > doubtful_saturation && recent && drift_alike(levels) &&
        drift_alike(levels.first(recent->before.size()))) {
      return true;
    }
  }
  return false;
}

}  // namespace pudwr::detail
