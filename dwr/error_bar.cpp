#include "dwr/error_bar.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace pudwr::detail {
namespace {

/// A window of levels reaches back until the unknowns were fewer by this factor.
constexpr double window_growth = 2.5;
/// The ratio of successive drifts that is assumed when nothing better is known.
constexpr double slowest_contraction = 0.85;
/// On smaller meshes, errors of different signs cancel too often for a trend to be believed.
constexpr double trusted_enriched_dofs = 8000;

struct Window {
  double drift;                        // the largest distance from the last value
  std::span<const GoalSample> before;  // the history up to the window's first level
};

std::optional<Window> last_window(std::span<const GoalSample> history) {
  const GoalSample now = history.back();
  for (Window window{0, history}; !window.before.empty();
       window.before = window.before.first(window.before.size() - 1)) {
    window.drift = std::max(window.drift, std::abs(window.before.back().enriched - now.enriched));
    if (window_growth * window.before.back().enriched_dofs <= now.enriched_dofs) return window;
  }
  return std::nullopt;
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
  const double still_to_come = 1.5 * recent->drift * std::max(0.5, q / (1 - q));

  // A value that stands still for one window may only be at a turning point.
  const double growth = history.back().enriched_dofs / recent->before.back().enriched_dofs;
  return std::max(still_to_come, 0.25 * earlier_drift * std::pow(growth, -degree));
}

bool saturation_is_in_doubt(std::span<const Level> levels) {
  const Level& last = levels.back();
  for (std::size_t i = 0; i < last.goals.size() && last.saturation > 0.5; ++i) {
    const auto drift_of = [&](double GoalValue::*value) {
      std::vector<GoalSample> history;
      for (const Level& level : levels) {
        history.push_back({static_cast<double>(level.enriched_dofs), level.goals[i].*value});
      }
      return recent_drift(history);
    };
    // Where both values converge at one rate, the ratio of their drifts is b itself.
    if (last.goals[i].saturation > 0.5 &&
        drift_of(&GoalValue::enriched) > 0.3 * drift_of(&GoalValue::value)) {
      return true;
    }
  }
  return false;
}

}  // namespace pudwr::detail
