// A stopping criterion is two pure functions of the levels' records, the last of which is the
// level at hand. They decide when it is checked, what its bars are, and whether the run ends.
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

// What both share.

/// What stands in the way of another level: a limit, or a cell that holds more than its part of the
/// wanted error and cannot lose it.
Ending obstacle_after(const LevelRecord& level, double wanted, const Options& options);
/// The same once the checks are done, since they may meet a limit too.
Ending obstacle_after_checks(const LevelRecord& level);
/// Whether max_seconds may well end the run before a later level is checked.
bool needs_bar_in_reserve(Records levels, const Options& options);
/// Sets a level's saturation and bound from its goals' bars.
void add_bounds(LevelRecord& level);

}  // namespace pudwr::detail
