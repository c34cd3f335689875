// A mesh that does not resolve a front moves it at the wrong speed, so later indicators point to
// the wrong places. The pilot run finds the front's path in one march that refines as it goes, with
// no adjoint.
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
