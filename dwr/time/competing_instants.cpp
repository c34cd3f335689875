#include "dwr/time/competing_instants.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// The spaces' difference counts this many times for the term's error; and that much more, times
/// its share of the term's range, since a narrow peak that is smeared looks low in both.
constexpr double competitor_margin = 2;
constexpr double smeared_margin = 1e4;
/// If all instants were close to being rivals, together they would weigh so many times the event.
constexpr double weight_of_others = 4;

}  // namespace

CompetingInstants competing_instants_of(const Event& event, bool is_crossing,
                                        const std::vector<Step>& steps, const Vector& base,
                                        const Vector& enriched) {
  CompetingInstants competitors{event.term, 0, 0, Vector(steps.size()), Vector(steps.size())};
  const bool has_crossed = is_crossing && !event.is_awaited;
  const double time = event.time.value_or(steps[0].start);
  const std::size_t own =
      std::ranges::min_element(steps, {}, [&](const Step& s) { return std::abs(s.at(1) - time); }) -
      steps.begin();
  const std::size_t count = has_crossed ? own : steps.size();
  const double top = has_crossed ? 0 : event.value;
  const auto change = [&](std::size_t n) { return std::abs(enriched[n] - base[n]); };
  double range = 0;
  for (std::size_t n = 0; n < count; ++n) range = std::max(range, top - enriched[n]);
  // On a plateau, the range says nothing of what might hide.
  range = std::max(range, has_crossed ? 0 : std::abs(top));
  if (!(range > 0)) return competitors;

  const double own_change = std::max(change(own), change(own > 0 ? own - 1 : 0));
  const double unit = std::abs(event.weight);
  const double duration = steps[count - 1].at(1) - steps[0].start;
  double competitor_count = 0;
  for (std::size_t n = 0; n < count; ++n) {
    const double gap = std::max(0., top - enriched[n]);
    const double smeared = smeared_margin * change(n) * change(n) / range;
    // The event's own flanks are the check's to judge, unless they are smeared.
    const bool is_flank =
        n + 1 >= own && n <= own + 1 && change(n) <= competitor_margin * own_change;
    const double excess = (is_flank ? 0 : competitor_margin * change(n) + smeared) - gap;
    if (excess > competitor_margin * own_change) {
      competitors.excesses[n] = unit * std::min(excess, range);
      ++competitor_count;
    }
    if (competitors.excesses[n] > competitors.error) {
      competitors.error = competitors.excesses[n];
      competitors.time = steps[n].at(1);
    }
    const double tolerated =
        std::min(gap / competitor_margin, std::sqrt(gap * range / smeared_margin));
    competitors.weights[n] = weight_of_others * steps[n].length / duration *
                             (own_change < tolerated ? own_change / tolerated : 1);
  }
  for (std::size_t n = 0; n < count; ++n) {
    const double weight =
        std::max(competitors.weights[n], competitors.excesses[n] > 0 ? 1 / competitor_count : 0);
    competitors.weights[n] = n == own ? 0 : event.weight * weight;
  }
  return competitors;
}

}  // namespace pudwr::detail
