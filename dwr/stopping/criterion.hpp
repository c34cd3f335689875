// A stopping criterion is two pure functions of the levels' records, which end with the current
// level. They decide whether that level is checked, what its bars are, and whether the run ends.
#pragma once

#include "dwr/level/record.hpp"

namespace pudwr::detail {

struct Verdict {
  Level level;  // with its bars and its ending
  Guidance guidance;
};

struct StoppingCriterion {
  CheckPlan (*plan_checks)(Records levels, const Options& options);
  Verdict (*judge)(Records levels, const Options& options);
};

/// For `pudwr run`: eta and the bar together are within a tolerance. See docs/error-bars.md.
extern const StoppingCriterion tolerance_criterion;
/// For `pudwr solve`: each goal's bar is within its digits. See docs/hp.md.
extern const StoppingCriterion digits_criterion;

// Helpers that both criteria share.

/// Why no further level is possible, if so: a limit is reached, or refinement cannot reduce a
/// cell's error that is too large for the wanted accuracy.
Ending obstacle_after(const LevelRecord& level, double wanted, const Options& options);
/// The obstacle once the checks are done, since they may hit a limit on time or memory too.
Ending obstacle_after_checks(const LevelRecord& level);
/// Whether this level should be checked now, because max_seconds may end the run before a later one
/// is.
bool needs_bar_in_reserve(Records levels, const Options& options);
/// Sets a level's `saturation` and `error_bound` from its goals' error bars.
void add_bounds(LevelRecord& level);

}  // namespace pudwr::detail
