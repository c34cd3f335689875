#include "dwr/level/history_bar.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace pudwr::detail {
namespace {

/// A window of levels reaches back until the unknowns were fewer by this factor.
constexpr double window_growth = 2.5;
/// It goes further back until the gap between the two spaces has moved by this share. Unknowns that
/// leave the gap as it is went to the wrong cells, and then a value stands still without being
/// right.
constexpr double moved_gap = 0.5;
/// The ratio of successive drifts that is assumed when nothing better is known.
constexpr double slowest_contraction = 0.85;
/// On smaller meshes, errors of different signs cancel too often for a trend to be believed.
constexpr double trusted_enriched_dofs = 8000;

/// Adaptive convergence is not steady, so the sum of the drifts to come gets this factor, and
/// counts as at least this share of the last one.
constexpr double unsteadiness = 1.5;
constexpr double least_still_to_come = 0.5;

/// The share of the drift before the last that stays in the bar, shrunk at the best possible rate.
constexpr double turning_point_share = 0.25;

/// Saturation is doubted where the estimate of b, and the ratio of the two values' drifts in both
/// of the last windows, are above this.
constexpr double doubtful_saturation = 0.5;

struct Window {
  double drift;                        // the largest distance from the last value
  std::span<const GoalSample> before;  // the history up to the window's first level
};

std::optional<Window> last_window(std::span<const GoalSample> history) {
  const GoalSample now = history.back();
  std::optional<Window> shortest;
  bool has_moved = false;
  for (Window window{0, history}; !window.before.empty();
       window.before = window.before.first(window.before.size() - 1)) {
    const GoalSample& then = window.before.back();
    window.drift = std::max(window.drift, std::abs(then.enriched - now.enriched));
    has_moved = has_moved || std::abs(then.gap - now.gap) >= moved_gap * std::abs(now.gap);
    if (window_growth * then.enriched_dofs > now.enriched_dofs) continue;
    if (has_moved) return window;
    if (!shortest) shortest = window;
  }
  return shortest;
}

}  // namespace

double recent_drift(std::span<const GoalSample> history) {
  return last_window(history).value_or(Window{}).drift;
}

std::optional<double> error_bar(std::span<const GoalSample> history, int degree) {
  const std::optional<Window> recent = last_window(history);
  if (!recent || history.size() < 3) return std::nullopt;
  const std::optional<Window> earlier = last_window(recent->before);
  const double earlier_drift = earlier ? earlier->drift : 0;

  // If the drifts go on shrinking by q, their sum is a geometric series.
  double q = slowest_contraction;
  if (earlier_drift > 0 && history.back().enriched_dofs >= trusted_enriched_dofs) {
    q = std::min(q, recent->drift / earlier_drift);
  }
  const double still_to_come =
      unsteadiness * recent->drift * std::max(least_still_to_come, q / (1 - q));

  // A value that stands still for one window may only be at a turning point.
  const double growth = history.back().enriched_dofs / recent->before.back().enriched_dofs;
  return std::max(still_to_come, turning_point_share * earlier_drift * std::pow(growth, -degree));
}

bool shows_a_trend(std::span<const GoalSample> history) {
  const std::optional<Window> recent = last_window(history);
  return recent && last_window(recent->before);
}

bool drift_grows(std::span<const GoalSample> history) {
  const std::optional<Window> recent = last_window(history);
  const std::optional<Window> earlier = recent ? last_window(recent->before) : std::nullopt;
  return earlier && recent->drift > slowest_contraction * earlier->drift;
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
    // Where both values converge at one rate, the ratio of their drifts is b itself.
    const auto drift_alike = [&](std::span<const LevelRecord> up_to) {
      return recent_drift(history_of(up_to, i)) >
             doubtful_saturation * recent_drift(history_of(up_to, i, &GoalValue::value));
    };
    const std::vector<GoalSample> history = history_of(levels, i);
    const std::optional<Window> recent = last_window(history);
    if (last.goals[i].saturation > doubtful_saturation && recent && drift_alike(levels) &&
        drift_alike(levels.first(recent->before.size()))) {
      return true;
    }
  }
  return false;
}

}  // namespace pudwr::detail
