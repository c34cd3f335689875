// A stopping criterion consists of two pure functions, which take the records of all levels so far
// (the current level last). They decide whether the current level is checked, what its error bars
// are, and whether the run ends.
#pragma once

#include "dwr/level/record.hpp"

namespace pudwr::detail {

struct Verdict {
  Level level;  // with its error bars and its reason to end the run
  Guidance guidance;
};

struct StoppingCriterion {
  CheckPlan (*plan_checks)(Records levels, const Options& options);
  Verdict (*judge)(Records levels, const Options& options);
};

/// For `pudwr run`: stops when |eta| plus the error bar is within a tolerance. See
/// docs/error-bars.md.
extern const StoppingCriterion tolerance_criterion;
/// For `pudwr solve`: stops when each goal's error bar is small enough for the requested digits.
/// See docs/hp.md.
extern const StoppingCriterion digits_criterion;

// Helpers that both criteria share.

/// Why no further level is possible, if so: a limit is reached, or refinement cannot reduce a
/// cell's error that is too large for the wanted accuracy.
Ending obstacle_after(const LevelRecord& level, double wanted, const Options& options);
/// Why no further level is possible, once the checks have run: a limit on time or memory that the
/// checks hit, or else the reason that was known before them.
Ending obstacle_after_checks(const LevelRecord& level);
/// Whether this level should be checked now, so that the run has an error bar if max_seconds ends
/// it before a later level can be checked.
bool needs_bar_in_reserve(Records levels, const Options& options);
/// Sets a level's `saturation` and `error_bound` from its goals' error bars.
void add_bounds(LevelRecord& level);

}  // namespace pudwr::detail
