// The adjoint of an event (a maximum in time or a first threshold crossing) controls the error at
// one instant only. At other, "competing" instants, the mesh may be too coarse to show a higher
// peak or an earlier crossing. So the event's expression, its "term", is compared between the base
// and the enriched space at the end of each step, and that instant gets a weight in the goal which
// grows as its error comes close to changing the event.
#pragma once

#include "dwr/time/events.hpp"

namespace pudwr::detail {

struct CompetingInstants {
  std::size_t term = 0;
  /// The largest error that another instant may cause in the event's value.
  double error = 0;
  /// The instant that may cause `error`.
  double time = 0;
  /// For each step's end: the weight of the term's value in the goal.
  Vector weights{};
  /// For each step's end: how much the event's value could change because of the term's error
  /// there.
  Vector excesses{};
  /// For each step's end: how far the term is below the event's maximum or threshold; infinite
  /// after a crossing.
  Vector gaps{};
  /// Converts a change of the term into a change of the event's value.
  double unit = 1;
  /// A step that starts later than this cannot change the event, since the crossing has happened.
  double last_start = HUGE_VAL;
};

/// `base` and `enriched` hold the term's value at the end of each step. `is_crossing` is true for a
/// first_time.
CompetingInstants competing_instants_of(const Event& event, bool is_crossing,
                                        const std::vector<Step>& steps, const Vector& base,
                                        const Vector& enriched);

}  // namespace pudwr::detail
