// The adjoint of an event looks at one instant, so at others the mesh may be too coarse to show a
// higher peak, or an earlier crossing. So the term is compared between the two spaces at the end of
// each step, and gets a weight there by how near its uncertainty brings it to winning.
#pragma once

#include "dwr/time/events.hpp"

namespace pudwr::detail {

struct CompetingInstants {
  std::size_t term = 0;
  /// By how much the event's value may be off through another instant, and the worst of those.
  double error = 0;
  double time = 0;
  /// By step: the term's weight at its end; and by how much it may pass the event's there, in the
  /// event's unit.
  Vector weights{};
  Vector excesses{};
  /// By step: how far the term is from winning; infinite after a crossing.
  Vector gaps{};
  /// The change of the event's value for each unit of the term.
  double unit = 1;
};

/// `base` and `enriched` hold the term at the end of each step. `is_crossing` for a first_time.
CompetingInstants competing_instants_of(const Event& event, bool is_crossing,
                                        const std::vector<Step>& steps, const Vector& base,
                                        const Vector& enriched);

}  // namespace pudwr::detail
