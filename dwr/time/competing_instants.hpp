// The adjoint of an event sees one instant only, so at other instants the mesh may be too coarse to
// show a higher peak or an earlier crossing. The term is therefore compared between the two spaces
// at each step's end. That instant gets a weight in the goal, which grows as its error comes close
// to changing the event.
#pragma once

#include "dwr/time/events.hpp"

namespace pudwr::detail {

struct CompetingInstants {
  std::size_t term = 0;
  /// The largest error that another instant may cause in the event's value, and that instant.
  double error = 0;
  double time = 0;
  /// For each step's end: the term's weight there; and by how much the term may exceed the event
  /// there, in the unit of the event's value.
  Vector weights{};
  Vector excesses{};
  /// For each step's end: how far the term is below the event's maximum or threshold; infinite
  /// after a crossing.
  Vector gaps{};
  /// The change of the event's value for each unit of the term.
  double unit = 1;
};

/// `base` and `enriched` hold the term's value at the end of each step. `is_crossing` is true for a
/// first_time.
CompetingInstants competing_instants_of(const Event& event, bool is_crossing,
                                        const std::vector<Step>& steps, const Vector& base,
                                        const Vector& enriched);

}  // namespace pudwr::detail
