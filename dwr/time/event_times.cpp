#include "dwr/time/event_times.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/traversal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A condition counts as never satisfied if it fails by this many times the expected error.
constexpr double sure_miss = 10;

}  // namespace

bool EventTimes::have_moved(const std::vector<Step>& steps) const {
  return std::ranges::any_of(events, [&](const Event& event) {
    return !are_placed || (event.time && std::ranges::none_of(steps, [&](const Step& step) {
                             const double reach = tolerated_drift * step.length;
                             const bool is_near = std::abs(step.at(1) - *event.time) <= reach ||
                                                  *event.time <= steps[0].start + reach;
                             return is_near && std::abs(problem_.weights_at_end(step)[event.term] -
                                                        event.weight) <= std::abs(event.weight) / 2;
                           }));
  });
}

void EventTimes::place(std::vector<Step>& steps) {
  are_placed = true;
  for (const Event& event : events) {
    if (event.time && *event.time > steps[0].start + 1e-7 * steps[0].length) {
      end_step_at(steps, *event.time);
    }
    for (const auto& [functional, form] : event.maxima) problem_.place_maximum(functional, form);
  }
  for (const Event& event : events) {
    if (!event.time) continue;
    const double end = std::ranges::min(steps, {}, [&](const Step& step) {
                         return std::abs(step.at(1) - *event.time);
                       }).at(1);
    problem_.weigh_event(event.term, end, event.weight);
  }
}

void EventTimes::forget_competitors() {
  for (const CompetingInstants& instants : std::exchange(competitors, {})) {
    problem_.weigh_instants(instants.term, {});
  }
}

void EventTimes::weigh_competitors(const std::vector<Step>& steps, March& base,
                                   const March& enriched) {
  Vector corrections(base.sums().size());
  for (const Event& event : events) {
    if (!event.time) continue;
    const Vector own = base.course_of(event.term);
    const Vector better = enriched.course_of(event.term);
    const CompetingInstants& found = competitors.emplace_back(competing_instants_of(
        event, problem_.time_operators()[event.term]->op == Op::first_time, steps, own, better));
    // A maximum in space moves over time, so the point value that represents it at the event is
    // wrong at other instants. Such a term gets no weights at competing instants.
    if (problem_.has_peak(event.term)) continue;
    std::map<double, double> weights;
    for (std::size_t n = 0; n < steps.size(); ++n) {
      weights[steps[n].at(1)] = found.weights[n];
      corrections[event.term] += found.weights[n] * (own[n] - better[n]);
    }
    problem_.weigh_instants(event.term, std::move(weights));
  }
  base.correct(corrections);
}

double EventTimes::error_by_competitors(const Vector& factors, const Vector& sums) const {
  const Vector slopes = problem_.slopes(factors, sums);
  double error = 0;
  for (const CompetingInstants& instants : competitors) {
    error += std::abs(slopes[instants.term]) * instants.error;
  }
  return error;
}

const Event* EventTimes::awaited_by(std::size_t goal) const {
  const std::vector<SymbolicExpression> windows = functionals_in(problem_.goals()[goal].formula);
  const auto event = std::ranges::find_if(events, [&](const Event& one) {
    return one.is_unmet && std::ranges::count(windows, problem_.time_operators()[one.term]) > 0;
  });
  return event == events.end() ? nullptr : &*event;
}

void EventTimes::note_awaited(LevelRecord& level) const {
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    const Event* awaited = awaited_by(i);
    if (awaited == nullptr) continue;
    GoalValue& goal = level.goals[i];
    goal = {goal.name, HUGE_VAL, HUGE_VAL, {}, {}, false, goal.reference};
    level.digits = level.digits ? std::optional(0.) : std::nullopt;
    if (level.ending == Ending::accurate) level.ending = Ending::never_holds;
    if (level.ending == Ending::none) continue;
    level.warnings.push_back("the condition of " + quote(goal.name) +
                             " does not hold up to the end. It comes nearest at t = " +
                             to_text(awaited->time.value_or(0), 4) + ", where it misses by about " +
                             to_text(-awaited->value, 3));
  }
}

bool EventTimes::surely_miss(const LevelRecord& level, double error) const {
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    const Event* awaited = awaited_by(i);
    if (awaited != nullptr &&
        !(-awaited->value * std::abs(level.goal.factors()[i]) < sure_miss * error)) {
      return true;
    }
  }
  return false;
}

}  // namespace pudwr::detail
