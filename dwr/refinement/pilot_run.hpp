// A mesh that does not resolve a front moves it at the wrong speed, so later indicators point to
// the wrong places. One march that refines as it goes, with no adjoint, finds where the front runs.
#pragma once

#include "dwr/time/front_watch.hpp"
#include "dwr/time/march.hpp"

namespace pudwr::detail {

struct PilotResult {
  std::vector<TimeWindow> windows;
  std::vector<Step> steps;
};

/// Meshes, each refined from `first`, and parts of these steps, on which the watch has little
/// doubt. Nothing if a step fails however short it is, or a mesh gets more unknowns than allowed.
std::optional<PilotResult> pilot_run(const TimeWindow& first, std::vector<Step> steps,
                                     SlabDegrees degrees, Spreads spreads);

}  // namespace pudwr::detail
