#include "dwr/time/competing_instants.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/margins.hpp"

namespace pudwr::detail {
namespace {

/// The safety factor passed to error_without_adjoint. It exceeds usual_caution because the two
/// spaces are compared only at the ends of steps, where an unresolved narrow peak looks low in
/// both.
constexpr double caution_in_time = 1e4;
/// Limits the weights that competing instants get in the goal: if every instant came close to
/// replacing the event, their weights would sum to this many times the event's weight.
constexpr double weight_of_others = 4;

/// A threshold crossing is certain only if the term then exceeds the threshold by more than the
/// term's error. Otherwise the true crossing may come as late as the first step end at which it
/// does, and this function records that delay as an error.
void weigh_undecided_crossing(const Event& event, std::size_t own, const std::vector<Step>& steps,
                              const Vector& changes, const Vector& values,
                              CompetingInstants& competitors) {
  const std::size_t next = std::min(own + 1, steps.size() - 1);
  const double change = std::max(changes[own], changes[next]);
  // A term that jumps over the threshold may do so only because the mesh does not resolve a layer.
  // It is then far too large at the step's start, so it must be above the threshold, and resolved,
  // at the step's end.
  const std::size_t after = steps[own].start < event.time.value_or(0) ? next : own;
  const bool is_decided =
      event.weight == 0 ? values[after] > 0 &&
                              values[after] >= error_without_adjoint(changes[after], values[after])
                        : event.margin >= resolved_safety * change;
  if (is_decided) return;
  std::size_t decided = next;
  while (decided + 1 < steps.size() && values[decided] <= resolved_safety * changes[decided]) {
    ++decided;
  }
  const double delay = steps[decided].at(1) - event.time.value_or(0);
  competitors.error = std::max(competitors.error, delay);
  const std::size_t worst = changes[own] > changes[next] ? own : next;
  competitors.weights[worst] = change > 0 ? std::copysign(delay / change, event.weight) : 0;
  competitors.excesses[worst] = delay;
}

}  // namespace

CompetingInstants competing_instants_of(const Event& event, bool is_crossing,
                                        const std::vector<Step>& steps, const Vector& base,
                                        const Vector& enriched) {
  CompetingInstants competitors{
      event.term, 0, 0, Vector(steps.size()), Vector(steps.size()), Vector(steps.size(), HUGE_VAL)};
  const bool has_crossed = is_crossing && !event.is_unmet;
  const double time = event.time.value_or(steps[0].start);
  if (has_crossed) competitors.last_start = time;
  const std::size_t own =
      std::ranges::min_element(steps, {}, [&](const Step& s) { return std::abs(s.at(1) - time); }) -
      steps.begin();
  const std::size_t count = has_crossed ? own : steps.size();
  const double top = has_crossed ? 0 : event.value;
  Vector changes;
  for (std::size_t n = 0; n < steps.size(); ++n) changes.push_back(std::abs(enriched[n] - base[n]));
  // If the term is nearly constant, its variation does not bound the height of a hidden peak. So
  // the range counts as at least the size of the maximum.
  double range = std::abs(top);
  for (std::size_t n = 0; n < count; ++n) {
    competitors.gaps[n] = std::max(0., top - enriched[n]);
    range = std::max(range, competitors.gaps[n]);
  }
  competitors.gaps[own] = 0;

  const double own_change = std::max(changes[own], changes[own > 0 ? own - 1 : 0]);
  const double duration = count > 0 ? steps[count - 1].at(1) - steps[0].start : 0;
  // If the term jumps over the threshold, the crossing time has no derivative with respect to the
  // term. An earlier crossing could still move it by the whole duration, so duration / range is
  // used instead.
  const double slope = event.weight != 0 || range == 0 ? event.weight : -duration / range;
  competitors.unit = std::abs(slope);
  double competitor_count = 0;
  for (std::size_t n = 0; n < count && range > 0; ++n) {
    const double gap = std::max(0., top - enriched[n]);
    // The steps next to the event do not count as competitors, since the reference solve checks
    // them. The exception is a step that is much less accurate than the event's own.
    const bool is_flank =
        n + 1 >= own && n <= own + 1 && changes[n] <= resolved_safety * own_change;
    const double excess =
        (is_flank ? 0 : error_without_adjoint(changes[n], range, caution_in_time)) - gap;
    if (excess > resolved_safety * own_change) {
      competitors.excesses[n] = competitors.unit * std::min(excess, range);
      ++competitor_count;
    }
    if (competitors.excesses[n] > competitors.error) {
      competitors.error = competitors.excesses[n];
      competitors.time = steps[n].at(1);
    }
    const double tolerated =
        std::min(gap / resolved_safety, std::sqrt(gap * range / caution_in_time));
    competitors.weights[n] = weight_of_others * steps[n].length / duration *
                             (own_change < tolerated ? own_change / tolerated : 1);
  }
  for (std::size_t n = 0; n < count; ++n) {
    const double weight =
        std::max(competitors.weights[n], competitors.excesses[n] > 0 ? 1 / competitor_count : 0);
    competitors.weights[n] = n == own ? 0 : slope * weight;
  }
  // The estimator evaluates a crossing at the nearest step end. If the crossing lies far from every
  // step end, its time may be wrong by that distance.
  const double drift = std::abs(time - steps[own].at(1));
  if (has_crossed && event.weight != 0 && drift > tolerated_drift * steps[own].length) {
    competitors.error = std::max(competitors.error, resolved_safety * drift);
  }
  if (has_crossed) weigh_undecided_crossing(event, own, steps, changes, enriched, competitors);
  return competitors;
}

}  // namespace pudwr::detail
