// A mesh that does not resolve a front propagates it at the wrong speed, so the indicators at later
// times point to the wrong places. The pilot run finds the front's path in one pass forwards in
// time, refining as it goes and with no adjoint.
#pragma once

#include "dwr/time/front_watch.hpp"
#include "dwr/time/march.hpp"

namespace pudwr::detail {

struct PilotResult {
  std::vector<TimeWindow> windows;
  std::vector<Step> steps;
};

/// Returns meshes refined from `first`, and subdivisions of `steps`, that resolve the front.
/// Returns nothing if a step fails however short it is, or a mesh gets too many unknowns.
std::optional<PilotResult> pilot_run(const TimeWindow& first, std::vector<Step> steps,
                                     SlabDegrees degrees, Spreads spreads);

}  // namespace pudwr::detail
